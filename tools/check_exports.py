"""Checks every export with a program that knows nothing of tierform.

SymPy reads the expressions, gcc compiles the C, Python runs the Python, Storm solves the PRISM
models, pdflatex sets the LaTeX, and an XML parser reads the plots.
"""

import json
import re
import tempfile
import xml.etree.ElementTree as ElementTree
from fractions import Fraction
from pathlib import Path
from typing import Any

import stormpy
import sympy
from sympy.parsing.mathematica import parse_mathematica

from common import SAMPLE, Checks, records, run, tierform

POINT = {
    "unique": Fraction(2, 3),
    "eviction": Fraction(1, 4),
    "evict_dram": Fraction(1, 3),
    "evict_nvm": Fraction(1, 5),
    "hit": Fraction(7, 10),
    "in_nvm": Fraction(2, 7),
    "mig": Fraction(1, 10),
    "before": Fraction(4, 5),
    "threshold": Fraction(5),
}
STATES = [
    "--family single --state 5,3",
    "--family ordered --state 5,3,dram,1 --dram 3 --nvm 2",
    "--family ordered --state 5,4,dram,0 --dram 2 --demoted",
    "--family uniform --state 4,3,dram,0",
    "--family uniform --state 5,2,nvm,0 --set hit=7/10",
]
checks = Checks()


def value(expression: object) -> float:
    camel = {re.sub("_(.)", lambda m: m[1].upper(), name): x for name, x in POINT.items()}
    point = {sympy.Symbol(name): sympy.Rational(x) for name, x in (POINT | camel).items()}
    return float(sympy.sympify(expression).xreplace(point))


def run_c(source: str, scratch: Path) -> float:
    name, parameters = re.findall(r"^double (\w+)\((.*)\)$", source, re.MULTILINE)[0]
    arguments = ", ".join(repr(float(POINT[p])) for p in re.findall(r"double (\w+)", parameters))
    main = f'int main(void) {{ printf("%.17g", {name}({arguments})); }}\n'
    (scratch / "f.c").write_text(f"#include <stdio.h>\n{source}{main}")
    run("gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "f.c", "-lm", "-o", "f", cwd=scratch)
    return float(run(scratch / "f"))


def run_python(source: str) -> float:
    scope: dict[str, Any] = {}
    exec(source, scope)
    name, parameters = re.findall(r"^def (\w+)\((.*)\):$", source, re.MULTILINE)[0]
    return float(scope[name](*(float(POINT[p]) for p in re.findall(r"\w+", parameters))))


def from_terms(terms: list[dict[str, Any]]) -> float:
    total = 0.0
    for term in terms:
        product = float(Fraction(term["coefficient"]))
        for base, power in term["powers"].items():
            product *= value(base) ** power
        total += product
    return total


def check_values(command: str, scratch: Path, forms: list[str]) -> float:
    """Every target and form must give the value that SymPy does."""
    expected = value(tierform(f"{command} --to sympy"))
    data = json.loads(tierform(f"{command} --to json"))
    below = from_terms(data["denominator_terms"]) if "denominator_terms" in data else 1
    found = {"json": from_terms(data["terms"]) / below}
    for form in forms:
        exported = f"{command} --form {form} --to"
        if form in ("horner", "recurrence"):
            found[f"c {form}"] = run_c(tierform(exported, "c"), scratch)
            found[f"python {form}"] = run_python(tierform(exported, "python"))
        if form != "recurrence":
            found[f"sympy {form}"] = value(tierform(exported, "sympy"))
        if form == "factored":
            last = tierform(exported, "mathematica").splitlines()[-1]
            # SymPy's parser lacks Mathematica's exponent mark.
            spelled_out = re.sub(r"\*\^(-?\d+)", r"*10^(\1)", last)
            found["mathematica"] = value(parse_mathematica(spelled_out))
    for target, got in found.items():
        checks.expect(abs(got - expected) <= 1e-9 * abs(expected), f"{command}: {target} is {got}")
    return expected


def check_storm(command: str, scratch: Path) -> None:
    (scratch / "chain.pm").write_text(tierform(f"{command} --to prism"))
    program = stormpy.parse_prism_program(str(scratch / "chain.pm"))
    properties = stormpy.parse_properties('P=? [ F "miss" ]', program)
    model = stormpy.build_model[stormpy.RationalFunction](program, properties)
    solved = stormpy.model_checking(model, properties[0])[model.initial_states[0]]
    ours = sympy.sympify(tierform(f"{command} --to sympy"))
    checks.expect(sympy.expand(sympy.sympify(str(solved)) - ours) == 0, f"Storm on {command}")


def check_latex(what: str, body: str, scratch: Path, packages: str = "amsmath") -> None:
    if "\\documentclass" not in body:
        head = f"\\documentclass[twocolumn]{{article}}\\usepackage{{{packages}}}"
        body = f"{head}\n\\begin{{document}}\nText.\n{body}\\end{{document}}\n"
    (scratch / "page.tex").write_text(body)
    log = run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex", cwd=scratch)
    checks.expect("Overfull" not in log or "booktabs" in packages, f"an overfull box in {what}")


def check_formulas(scratch: Path) -> None:
    every_value = ",".join(f"{name}={x}" for name, x in POINT.items() if name != "threshold")
    forms = ["expanded", "factored", "collected", "horner", "recurrence"]
    for state in STATES:
        for unique in ["exact", "symbol"]:
            command = f"formula {state} --unique {unique}"
            exact = Fraction(tierform(re.sub(r"--set \S+", "", command), "--set", every_value))
            checks.expect(abs(check_values(command, scratch, forms) - exact) < 1e-12, command)
            check_storm(command, scratch)
    # More terms than Python's compiler takes in one sum.
    long = "formula --family uniform --state 14,9,dram,0"
    check_values(long, scratch, ["horner"])
    check_latex("200 terms", tierform(f"{long} --terms 200 --to latex"), scratch)
    for form in forms:
        command = f"formula --state 6,4,dram,0 --unique symbol --form {form} --to latex"
        check_latex(form, tierform(command, "--standalone"), scratch)
    huge = f"formula --state 32,20,dram,0 --set {every_value} --to latex"
    check_latex("a long fraction", tierform(huge), scratch)


def check_workloads(scratch: Path) -> None:
    profile, name = scratch / "sample", scratch / "[=a_b & <c> 100% #\\{~^$ é 語.trace"
    tierform("profile -o", profile, SAMPLE)
    memory = f"{profile} --dram 10% --nvm 20%"
    for over, setting in [
        ("mig=0.01..1", "--policy probabilistic --mig 0.1"),
        ("mig=0..1", "--policy probabilistic --mig 0.1"),
        ("threshold=0..64", "--threshold 5"),
    ]:
        command = f"closed-form {memory} --metric memory_ns --over {over} --tolerance 0.3%"
        got = check_values(command, scratch, ["factored", "horner"])
        model = records(f"eval {memory} {setting} --model refined")[0]["memory_ns"]
        stated = json.loads(tierform(f"{command} --to json"))["worst_error"]
        checks.expect(abs(got / model - 1) <= stated, f"{command} is off by more than it says")
        check_latex(command, tierform(f"{command} --to latex --standalone"), scratch)

    name.write_text("".join(f"{page * page % 11:x}000 {'RW'[page % 2]}\n" for page in range(30)))
    sweep = f"sweep {profile} --dram 2..4 --nvm 2"
    tables = [
        tierform(f"{sweep} --latex --plot {scratch}/sweep.svg", name),
        tierform(f"validate --policy two-lru --latex --plot {scratch}/validate.svg", name),
        tierform("formula --transitions --to latex"),
    ]
    check_latex("tables", "\n".join(tables), scratch, "amsmath,booktabs")
    for plot in ["sweep", "validate"]:
        text = "".join(ElementTree.parse(scratch / f"{plot}.svg").getroot().itertext())
        checks.expect("$ é 語.trace" in text, f"the file's name in the {plot} plot")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check_formulas(Path(folder))
        check_workloads(Path(folder))
    checks.finish("exports")
