"""Checks a workload's formulas with programs that know nothing of tierform.

Python and gcc run the derived formula's code against `refined`, pdflatex sets its equations in a
column of an IEEE paper, and NumPy and SymPy evaluate fitted laws on arrays of integers.
"""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy
import sympy

from common import SAMPLE, Checks, records, run, tierform

# What the exported code promises, against `refined`.
PROMISED = 0.01
FIELDS = ["nvm_reads", "nvm_writes", "promotions", "nvm_total_writes", "slowdown"]
SIZES = "60,61,100,272,302,700,1300"
checks = Checks()


def functions(source: str) -> dict[str, Any]:
    scope: dict[str, Any] = {}
    exec(source, scope)
    return scope


def run_c(source: str, calls: list[str], scratch: Path) -> list[float]:
    lines = "".join(f'printf("%.17g\\n", {call});\n' for call in calls)
    (scratch / "f.c").write_text(f"{source}#include <stdio.h>\nint main(void) {{\n{lines}}}\n")
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsanitize=undefined"]
    run("gcc", *strict, "-fno-sanitize-recover", "f.c", "-lm", "-o", "f", cwd=scratch)
    return [float(line) for line in run(scratch / "f").split()]


def check_code(profile: Path, scratch: Path) -> None:
    """The Python and the C agree, and give `refined`'s numbers over both variables."""
    for given, variable, span, values in [
        (f"{profile}", "threshold", "0..1024", "0,1,5,8,9,33,64,300,1024"),
        (f"{SAMPLE} --sample 1/4 --write-threshold 2", "threshold", "0..64", "0,3,64"),
        (f"{profile} --policy probabilistic", "mig", "0..1", "0,0.0001,0.05,0.5,1"),
    ]:
        memory = f"{given} --nvm rest"
        law = f"closed-form {memory} --shape derived --metric {','.join(FIELDS)}"
        law += f" --over {variable}={span} --over dram=60..1300 --to"
        model = records(f"sweep {memory} --model refined --dram {SIZES} --{variable} {values}")
        points = [(record[variable], record["dram_pages"]) for record in model]
        python = functions(tierform(law, "python"))
        calls = [f"{field}({x}, {pages})" for field in FIELDS for x, pages in points]
        in_c = numpy.reshape(run_c(tierform(law, "c"), calls, scratch), (len(FIELDS), -1))
        for field, from_c in zip(FIELDS, in_c, strict=True):
            found = python[field](*numpy.transpose(points))
            expected = [record[field] for record in model]
            checks.expect(numpy.allclose(found, from_c, rtol=1e-6), f"{law}: {field} in C")
            is_close = numpy.allclose(found, expected, rtol=PROMISED, atol=1e-3)
            checks.expect(is_close, f"{law}: {field} in Python")


def check_weights(profile: Path) -> None:
    """The runs that start at a depth are the NVM hits of one LRU stack that is cut there."""
    memory = f"{profile} --dram 256 --nvm rest"
    law = f"closed-form {memory} --shape derived --metric nvm_writes --over mig=0..1 --to json"
    layer = json.loads(tierform(law))["weights"]["layers"][0]
    stack = records(f"eval {memory} --threshold 0 --model refined")[0]
    starts = numpy.sum([phase["starts"] for phase in layer["phases"]], axis=0).tolist()
    checks.expect(starts == [stack["nvm_reads"], stack["nvm_writes"]], f"JSON's starts {starts}")


def check_latex(profile: Path, scratch: Path) -> None:
    """Every kind of derived formula fits a column, and shows its range and its error."""
    requests = [
        "--dram 10% --metric nvm_total_writes --over threshold=0..64",
        "--metric memory_ns --keep devices --over threshold=0..64 --over dram=2%..50%",
        "--metric slowdown,lifetime_accesses --over dram=2%..50% --threshold 4 --write-threshold 9",
        "--dram 10% --metric run_slowdown --run-time 1s --keep devices --over mig=0.01..1",
        "--dram 10% --metric amat_ns,dram_share --over threshold=0..16 --model markov",
    ]
    law = f"closed-form {profile} --nvm rest --shape derived --to latex"
    body = "\nText.\n".join(tierform(f"{law} {options}") for options in requests)
    head = r"\documentclass[conference]{IEEEtran}\usepackage{amsmath}\begin{document}"
    documents = {
        "column": f"{head}Text.\n{body}\\end{{document}}",
        "standalone": tierform(f"{law} {requests[1]} --standalone"),
    }
    for name, document in documents.items():
        (scratch / f"{name}.tex").write_text(document)
        log = run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", name, cwd=scratch)
        checks.expect("Overfull \\hbox" not in log, f"an overfull box in {name}.tex")
    text = " ".join(run("pdftotext", scratch / "column.pdf", "-").split())
    checks.expect(text.count("the worst error") == len(requests), "each formula shows its error")


def check_integers(profile: Path) -> None:
    """A fitted law has the same values on NumPy's integers as on floats."""
    for options, values in [
        ("--dram 10% --nvm rest --over threshold=0..32", [0, 7, 65_536, 3_000_000]),
        ("--dram 10% --nvm rest --over threshold=0..1e5 --shape general", [0, 65_536]),
        ("--nvm rest --over dram=100..200 --max-terms 5", [100, 150, 65_536]),
    ]:
        law = f"closed-form {profile} --metric nvm_total_writes {options} --to"
        function = functions(tierform(law, "python"))["nvm_total_writes"]
        expected, integers = [function(float(x)) for x in values], numpy.array(values, numpy.int64)
        expression = sympy.sympify(tierform(law, "sympy"), rational=True)
        lambdified = sympy.lambdify(list(expression.free_symbols), expression, "numpy")
        for name, found in [("Python", function(integers)), ("SymPy", lambdified(integers))]:
            checks.expect(numpy.allclose(found, expected, rtol=1e-9), f"{law}: {name} has {found}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        profile = scratch / "python.profile"
        tierform("profile -o", profile, SAMPLE)
        check_code(profile, scratch)
        check_weights(profile)
        check_latex(profile, scratch)
        check_integers(profile)
    checks.finish("laws")


if __name__ == "__main__":
    main()
