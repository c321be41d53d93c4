"""Checks every export with a program that knows nothing of tierform.

SymPy reads the expressions, gcc compiles the C, Python runs the Python, Storm solves the PRISM
models, pdflatex sets the LaTeX, and an XML parser reads the plots.
"""

import builtins
import functools
import inspect
import json
import math
import re
import tempfile
import xml.etree.ElementTree as ElementTree
from fractions import Fraction
from pathlib import Path
from typing import Any

import stormpy
import sympy
from sympy.parsing.mathematica import parse_mathematica
from sympy.polys.ring_series import rs_mul, rs_series_inversion

from common import ROOT, SAMPLE, Checks, records, run, tierform

POINT = {
    "unique": Fraction(2, 3),
    "eviction": Fraction(1, 4),
    "evict_dram": Fraction(1, 3),
    "evict_nvm": Fraction(1, 5),
    "hit": Fraction(7, 10),
    "in_nvm": Fraction(2, 7),
    "mig": Fraction(1, 10),
    "before": Fraction(4, 5),
    "to_nvm": Fraction(3, 5),
}
EVERY_VALUE = ",".join(f"{name}={x}" for name, x in POINT.items())
POINT |= {"k": Fraction(9), "p": Fraction(1, 3), "q": Fraction(1, 2)}
POINT |= {
    "e2": Fraction(1, 5),
    "e3": Fraction(1, 7),
    "near": Fraction(1, 2),
    "far": Fraction(9, 10),
}
POINT |= {"threshold": Fraction(5), "r": Fraction(6), "u": Fraction(4)}
POINT |= {"dram_pages": Fraction(300), "move_ns": Fraction(700), "move_gb_per_s": Fraction(9)}
POINT |= {"disk_ns": Fraction(10**6)}
POINT |= {"dram_room": Fraction(1), "nvm_room": Fraction(1)}
LATENCIES = {"dram_read_ns": 80, "dram_write_ns": 80, "nvm_read_ns": 170, "nvm_write_ns": 170}
POINT |= {name: Fraction(time) for name, time in LATENCIES.items()}
STATES = [
    "--family single --state 5,3",
    "--family ordered --state 5,3,dram,1 --dram 3 --nvm 2",
    "--family ordered --state 5,4,dram,0 --dram 2 --demoted",
    "--family uniform --state 4,3,dram,0",
    "--family uniform --state 5,2,nvm,0 --set hit=7/10",
]
# A way out of long stages in both memories, and a rest that is not the first stage.
WAYS_OUT = """
dram = [{room = 2, unique = "p", repeat_out = "q/3"}, {room = "rest", unique = "q", repeat = 0.25}]
nvm = [{room = 1, unique = "1 - p"}, {room = "rest", repeat = "p*q", unique_out = "p^2"}]
"""
checks = Checks()


Point = dict[str, Fraction]


def substituted(expression: object, point: Point) -> sympy.Expr:
    camel = {re.sub("_(.)", lambda m: m[1].upper(), name): x for name, x in point.items()}
    numbers = {sympy.Symbol(name): sympy.Rational(x) for name, x in (point | camel).items()}
    return sympy.sympify(expression).xreplace(numbers)


def value(expression: object, point: Point = POINT) -> float:
    return float(substituted(expression, point).doit())


def is_close(got: float, expected: float | Fraction) -> bool:
    return math.isclose(got, expected, rel_tol=1e-9)


def run_c(source: str, scratch: Path, point: Point = POINT, row: int = 0) -> float:
    """The value of the last function."""
    name, parameters = re.findall(r"^double (\w+)\((.*)\)$", source, re.MULTILINE)[-1]
    arguments = [repr(float(point[p])) for p in re.findall(r"double (\w+)", parameters)]
    arguments += [f"&CONSTANTS[{row}]"] * parameters.endswith("*row")
    main = f'int main(void) {{ printf("%.17g", {name}({", ".join(arguments)})); }}\n'
    (scratch / "f.c").write_text(f"#include <stdio.h>\n{source}{main}")
    run("gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "f.c", "-lm", "-o", "f", cwd=scratch)
    return float(run(scratch / "f"))


def run_python(source: str, point: Point = POINT, row: int = 0) -> float:
    """The value of the last public function."""
    scope: dict[str, Any] = {}
    exec(source, scope)
    function = scope[re.findall(r"^def ([a-zA-Z]\w*)", source, re.MULTILINE)[-1]]
    rows = list(scope.get("CONSTANTS", {}).values())
    names = inspect.signature(function).parameters
    return float(function(*(rows[row] if p == "row" else float(point[p]) for p in names)))


def from_mathematica(source: str) -> sympy.Expr:
    """The last line's value, with each assignment before it applied."""
    known: dict[Any, Any] = {}
    for line in source.splitlines():
        if not line.startswith("(*"):
            name, _, right = line.rstrip(";").rpartition(" = ")
            # SymPy's parser lacks Mathematica's exponent mark.
            last = parse_mathematica(re.sub(r"\*\^(-?\d+)", r"*10^(\1)", right)).xreplace(known)
            known[sympy.Symbol(name)] = last
    last = last.replace(sympy.Function("Floor"), sympy.floor)
    return last.replace(sympy.Function("Piecewise"), piecewise)


def piecewise(cases: sympy.Tuple, otherwise: sympy.Expr) -> sympy.Expr:
    return sympy.Piecewise(*cases, (otherwise, True))


def from_terms(terms: list[dict[str, Any]]) -> float:
    total, value_of = 0.0, functools.cache(value)
    for term in terms:
        product = float(Fraction(term["coefficient"]))
        for base, power in term["powers"].items():
            product *= value_of(base) ** power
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
            found["mathematica"] = value(from_mathematica(tierform(exported, "mathematica")))
    for target, got in found.items():
        checks.expect(is_close(got, expected), f"{command}: {target} is {got}")
    return expected


def solve_with_storm(model_text: str, scratch: Path) -> sympy.Expr:
    (scratch / "chain.pm").write_text(model_text)
    program = stormpy.parse_prism_program(str(scratch / "chain.pm"))
    properties = stormpy.parse_properties('P=? [ F "miss" ]', program)
    model = stormpy.build_model[stormpy.RationalFunction](program, properties)
    solved = stormpy.model_checking(model, properties[0])[model.initial_states[0]]
    return sympy.sympify(str(solved))


def with_constants(model: str, point: Point) -> str:
    """A PRISM model with a value for each constant that it leaves open."""
    return re.sub(r"(int start_|double )(\w+);", lambda m: f"{m[0][:-1]} = {point[m[2]]};", model)


def check_storm(command: str, scratch: Path) -> None:
    solved = solve_with_storm(tierform(f"{command} --to prism"), scratch)
    ours = sympy.sympify(tierform(f"{command} --to sympy"))
    checks.expect(sympy.expand(solved - ours) == 0, f"Storm on {command}")


def check_latex(
    what: str, body: str, scratch: Path, packages: str = "amsmath", *, must_fit: bool = True
) -> None:
    if "\\documentclass" not in body:
        head = f"\\documentclass[twocolumn]{{article}}\\usepackage{{{packages}}}"
        body = f"{head}\n\\begin{{document}}\nText.\n{body}\\end{{document}}\n"
    (scratch / "page.tex").write_text(body)
    log = run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex", cwd=scratch)
    checks.expect("Overfull" not in log or not must_fit, f"an overfull box in {what}")


def policy_files(scratch: Path) -> list[str]:
    """An `ordered` and a `uniform` policy that send faults to NVM."""
    faults, victims = "[fault]\nread = 'nvm'\n", "[victim]\ndram = 'random'\nnvm = 'random'\n"
    (scratch / "ordered.toml").write_text(faults)
    (scratch / "uniform.toml").write_text(faults + victims)
    return [f"--policy {scratch}/{family}.toml" for family in ["ordered", "uniform"]]


def check_formulas(scratch: Path) -> None:
    forms = ["expanded", "factored", "collected", "horner", "recurrence"]
    with_fills = [f"{file} --state 3,2,dram,0 --dram 2 --nvm 1" for file in policy_files(scratch)]
    for state in STATES + with_fills:
        for unique in ["exact", "symbol"]:
            command = f"formula {state} --unique {unique}"
            exact = Fraction(tierform(re.sub(r"--set \S+", "", command), "--set", EVERY_VALUE))
            checks.expect(abs(check_values(command, scratch, forms) - exact) < 1e-12, command)
            check_storm(command, scratch)
    # Beyond the bank, with no NVM hits, and with a constant that no 32-bit integer holds.
    far = "--state 14,6,dram,0 --dram 3 --nvm 2 --set in_nvm=0,mig=1/3,before=1,to_nvm=1e-12"
    check_storm(f"formula {policy_files(scratch)[0]} {far}", scratch)
    # More terms than Python's compiler takes in one sum.
    long = "formula --family uniform --state 14,9,dram,0"
    check_values(long, scratch, ["horner"])
    check_latex("200 terms", tierform(f"{long} --terms 200 --to latex"), scratch)
    for form in forms:
        command = f"formula --state 6,4,dram,0 --unique symbol --form {form} --to latex"
        check_latex(form, tierform(command, "--standalone"), scratch)
    huge = f"formula --state 32,20,dram,0 --set {EVERY_VALUE} --to latex"
    check_latex("a long fraction", tierform(huge), scratch)


def coefficient(series: sympy.Expr, r: int, u: int) -> sympy.Expr:
    """Markov from its generating function, by SymPy's own power series."""
    ring, x, y = sympy.ring("x, y", sympy.QQ)
    above, below = (ring(part) for part in sympy.fraction(sympy.cancel(series)))
    inverse = rs_series_inversion(below.compose(x, x * y), y, r + 1)
    terms = rs_mul(above.compose(x, x * y), inverse, y, r + 1)
    return sympy.QQ.to_sympy(terms.coeff(x**u * y**r)) / sympy.binomial(r, u)


def check_series(scratch: Path) -> None:
    """The general series, in each language, must give the exact value of a state."""
    ordered, uniform = policy_files(scratch)
    chains = [("--family single", 0, 1), ("--family ordered", 0, 3), ("--family uniform", 1, 1)]
    chains += [("--family ordered --demoted", 3, 0), (ordered, 2, 3), (uniform, 1, 1)]
    for chain, dram, nvm in chains:
        general = f"formula {chain} --form series --to"
        rooms = {"dram_room": Fraction(dram), "nvm_room": Fraction(nvm)}
        place = "" if "single" in chain else f",{'dram' if dram else 'nvm'},0"
        place += f" --dram {dram or 1} --nvm {nvm or 1}"
        series = substituted(tierform(general, "sympy"), POINT | rooms)
        for r, u in [(5, 5), (11, 4), (30, 17)]:
            state = f"formula {chain} --state {r},{u}{place}"
            exact = Fraction(tierform(f"{state} --set {EVERY_VALUE}"))
            checks.expect(coefficient(series, r, u) == exact, f"SymPy on the series of {state}")
            point = POINT | rooms | {"r": Fraction(r), "u": Fraction(u)}
            found = [run_python(tierform(general, "python"), point)]
            found += [run_c(tierform(general, "c"), scratch, point)]
            found += [run_python(tierform(f"{state} --form series --to python"))]
            checks.expect(all(is_close(got, exact) for got in found), f"code for {state}: {found}")

        state = f"formula {chain} --state 5,4{place}"
        exact = Fraction(tierform(f"{state} --set {EVERY_VALUE}"))
        one = substituted(tierform(f"{state} --form series --to sympy"), POINT).doit()
        checks.expect(one == exact, f"SymPy's derivatives for {state}")
        call = from_mathematica(tierform(general, "mathematica")).atoms(sympy.Function)
        inside = next(f.args[0] for f in call if f.name == "SeriesCoefficient")
        same = coefficient(substituted(inside, POINT | rooms), 5, 4) == exact
        checks.expect(same, f"the Mathematica series for {state}")
        start = POINT | rooms | {"r": Fraction(5), "u": Fraction(4)}
        model = with_constants(tierform(general, "prism"), start)
        checks.expect(solve_with_storm(model, scratch) == exact, f"Storm on {general} prism")
        check_latex(general, tierform(general, "latex", "--standalone"), scratch)

    far = f"formula --state 300,120,dram,0 --dram 60 --nvm 70 --set {EVERY_VALUE}"
    in_floats = run_c(tierform(f"{far} --form series --to c"), scratch)
    checks.expect(is_close(in_floats, Fraction(tierform(far))), far)
    overflowing = run_c(tierform("formula --family single --state 1100,1100 --to c"), scratch)
    checks.expect(is_close(overflowing, 1), "C for coefficients that no double holds")


def chain_files(scratch: Path) -> list[str]:
    """The examples, a file with many ways out, and a policy with a mix of victims."""
    (scratch / "out.toml").write_text(WAYS_OUT)
    (scratch / "mix.toml").write_text("[victim]\ndram = 'random'\n")
    files = [*sorted((ROOT / "examples/chains").glob("*.toml")), scratch / "out.toml"]
    return [f"--chain {file}" for file in files] + [f"--policy {scratch}/mix.toml"]


def check_chains(scratch: Path) -> None:
    """Storm solves each chain, and every other export must agree with it."""
    point = POINT | {"dram_room": Fraction(4), "nvm_room": Fraction(3)}
    point |= {"r": Fraction(9), "u": Fraction(7)}
    own = ",".join(f"{name}={POINT[name]}" for name in ["p", "q", "e2", "e3", "near", "far"])
    for chain in chain_files(scratch):
        short = f"formula {chain} --state 5,4,dram,2 --dram 4 --nvm 3"
        # SymPy takes minutes to read Storm's answer in all the symbols.
        short += " --set in_nvm=2/7,mig=1/10,e3=1/7" if "oldest" in chain else ""
        check_storm(short, scratch)
        check_storm(f"{short} --demoted --unique symbol", scratch)
        check_values(short, scratch, ["factored", "horner", "recurrence"])
        values = EVERY_VALUE + (f",{own}" if "--chain" in chain else "")
        for demoted in ["", "--demoted"]:
            general = f"formula {chain} {demoted} --form series --to"
            state = f"formula {chain} {demoted} --state 9,7,dram,0 --dram 4 --nvm 3"
            exact = Fraction(tierform(f"{state} --set {values}"))
            series = substituted(tierform(general, "sympy"), point)
            checks.expect(exact > 0 and coefficient(series, 9, 7) == exact, f"SymPy on {general}")
            found = [run_python(tierform(general, "python"), point)]
            found += [run_c(tierform(general, "c"), scratch, point)]
            found += [run_python(tierform(f"{state} --form series --to python"))]
            checks.expect(all(is_close(got, exact) for got in found), f"{general}: {found}")
            model = with_constants(tierform(general, "prism"), point)
            checks.expect(solve_with_storm(model, scratch) == exact, f"Storm on {general} prism")
        check_latex(chain, tierform(f"formula {chain} --form series --to latex"), scratch)
        for width in [229, 210]:
            table = tierform(f"formula {chain} --transitions --to latex --width {width}")
            body = f"\n\\noindent\\begin{{minipage}}{{{width}pt}}\n{table}\\end{{minipage}}\n"
            check_latex(f"the table of {chain}", body, scratch, "amsmath,booktabs")


def check_definitions(scratch: Path) -> None:
    """Each definition is 1/10 at k = 9, which is the value of `mig`."""
    state = "formula --state 4,3,dram,0 --dram 2 --nvm 1"
    expected = value(tierform(f"{state} --to sympy"))
    for definition in ["1/(1+k)", "min(1,0.3/sqrt(k))"]:
        command = f"{state} --set mig={definition}"
        found = [value(tierform(f"{command} --to sympy"))]
        found += [value(json.loads(tierform(f"{command} --to json"))["expression"])]
        found += [value(from_mathematica(tierform(f"{command} --to mathematica")))]
        for form in ["horner", "recurrence", "series"]:
            found += [run_python(tierform(f"{command} --form {form} --to python"))]
            found += [run_c(tierform(f"{command} --form {form} --to c"), scratch)]
        checks.expect(all(is_close(got, expected) for got in found), f"{command}: {found}")
        check_latex(command, tierform(f"{command} --to latex --standalone --label eq:k"), scratch)
    solved = solve_with_storm(tierform(f"{state} --set mig=1/(1+k) --to prism"), scratch)
    checks.expect(is_close(value(solved), expected), "Storm on a definition")


def check_names(scratch: Path) -> None:
    """A symbol keeps its value under any name that a language has a use for."""
    command = "formula --state 3,2,dram,0 --dram 1 --nvm 1"
    expected = value(tierform(f"{command} --to sympy"))
    in_code = ["t_0", "m_3_2_1_1", "lambda", "double", "math", "NAN", "leaves", "free", "markov_"]
    for name in in_code:
        point = POINT | {name: POINT["hit"], f"{name}_": POINT["hit"]}
        for form in ["horner", "recurrence", "series"]:
            renamed = f"{command} --rename hit={name} --form {form} --to"
            found = [run_python(tierform(renamed, "python"), point)]
            found += [run_c(tierform(renamed, "c"), scratch, point)]
            checks.expect(all(is_close(got, expected) for got in found), renamed)
    # Those of SymPy's names that look most like ours would be the first to slip through.
    alike = re.compile(r"[a-zA-Z](_.*)?|.*(_ns|_room|_pages|_reads|_writes|_nvm|_dram|threshold)")
    taken = [name for name in dir(sympy) + dir(builtins) if alike.fullmatch(name)]
    for name in [*taken, "beta", "gamma", "lambda", "pi", "oo", "Symbol", "sum"]:
        got = value(
            tierform(f"{command} --rename hit={name} --to sympy"), POINT | {name: POINT["hit"]}
        )
        checks.expect(is_close(got, expected), f"{name} in SymPy")
    for name in ["u", "going", "P", "module", "min"]:
        model = tierform(f"{command} --rename hit={name} --set {EVERY_VALUE} --to prism")
        checks.expect(
            is_close(float(solve_with_storm(model, scratch)), expected), f"{name} in PRISM"
        )
    renames = r"hit=P_{a,b}^*,mig=\mu\,\%,markov=\{M\}"
    for form in ["expanded", "series"]:
        check_latex(
            renames, tierform(f"{command} --form {form} --to latex --rename", renames), scratch
        )


def check_systems(profile: Path, odd_name: Path, scratch: Path) -> None:
    """Laws with a table of constants, whose rows are named by text that tries to break out."""
    odd_name.write_bytes(profile.read_bytes())
    law = "closed-form --per-trace --dram 10%,20% --nvm 20% --over threshold=0..32"
    for options in [
        "--metric nvm_total_writes,memory_ns --keep devices",
        "--metric memory_ns --keep devices --optimum --max-terms 5",
        "--metric slowdown --keep devices --devices cxl --optimum --max-terms 5",
    ]:
        exports = {
            target: tierform(f"{law} {options} --to {target}", profile, odd_name)
            for target in ["sympy", "python", "c", "json", "latex"]
        }
        rows = sympy.sympify(exports["sympy"])
        checks.expect(len(rows) == len(json.loads(exports["json"])["constants"]) == 4, options)
        for at, results in enumerate(rows.values()):
            expected = value(list(results.values())[-1] if isinstance(results, dict) else results)
            found = [run_python(exports["python"], row=at), run_c(exports["c"], scratch, row=at)]
            checks.expect(all(is_close(got, expected) for got in found), f"{options}: {found}")
        check_latex(options, exports["latex"], scratch)


def check_two_variables(profile: Path, scratch: Path) -> None:
    """One function of both in each language: at a row, between two, and beyond them all."""
    over = "--nvm rest --over threshold=0..8 --over dram=100..400 --max-terms 5"
    for metric in ["nvm_total_writes", "slowdown --keep devices --devices cxl"]:
        law = f"closed-form {profile} {over} --metric {metric} --to"
        python, c = tierform(law, "python"), tierform(law, "c")
        expressions = [sympy.sympify(tierform(law, "sympy"))]
        expressions += [from_mathematica(tierform(law, "mathematica"))]
        for pages in [50, 100, 237, 400, 900]:
            point = POINT | {"dram_pages": Fraction(pages)}
            found = [run_c(c, scratch, point), *(value(one, point) for one in expressions)]
            expected = run_python(python, point)
            checks.expect(all(is_close(got, expected) for got in found), f"{law}: {found}")
        check_latex(law, tierform(law, "latex", "--standalone"), scratch)


def check_infinite_parts(profile: Path, scratch: Path) -> None:
    """A field may have a value where a part of it has none. No page is promoted at `inf`."""
    parts = ["ln(promotions)", "-1/promotions", "-promotions^-1", "-exp(1000 + promotions)"]
    law = f"closed-form {profile} --dram 10% --nvm rest --over threshold=1000000..inf --metric"
    field = "x=" + "+".join(f"max({part}, 1)" for part in parts)
    point = POINT | {"threshold": Fraction(10**7)}
    found = [
        run_python(tierform(f"{law} misses,x --to python --define", field), point),
        run_c(tierform(f"{law} misses,x --to c --define", field), scratch, point),
    ]
    checks.expect(found == [len(parts)] * 2, f"{field} is {found}")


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
        model = records(f"eval {memory} {setting} --model calibrated")[0]["memory_ns"]
        stated = json.loads(tierform(f"{command} --to json"))["worst_error"]
        checks.expect(abs(got / model - 1) <= stated, f"{command} is off by more than it says")
        check_latex(command, tierform(f"{command} --to latex --standalone"), scratch)

    check_two_variables(profile, scratch)
    check_infinite_parts(profile, scratch)
    check_systems(profile, scratch / 'a "b" *) (* ??) %_\\', scratch)

    name.write_text("".join(f"{page * page % 11:x}000 {'RW'[page % 2]}\n" for page in range(30)))
    sweep = f"sweep {profile} --dram 2..4 --nvm 2"
    tables = [
        tierform(f"{sweep} --latex --plot {scratch}/sweep.svg", name),
        tierform(f"validate --policy two-lru --latex --plot {scratch}/validate.svg", name),
    ]
    check_latex("tables", "\n".join(tables), scratch, "amsmath,booktabs", must_fit=False)
    for plot in ["sweep", "validate"]:
        text = "".join(ElementTree.parse(scratch / f"{plot}.svg").getroot().itertext())
        checks.expect(name.stem in text, f"the file's name in the {plot} plot")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check_formulas(Path(folder))
        check_series(Path(folder))
        check_chains(Path(folder))
        check_definitions(Path(folder))
        check_names(Path(folder))
        check_workloads(Path(folder))
    checks.finish("exports")
