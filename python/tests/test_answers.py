"""Answers in pandas, SymPy, NumPy, notebooks and pickles."""

import math
import pickle
from xml.etree import ElementTree

import numpy
import pytest
import scipy.optimize
import sympy

import tierform

SIZES = {"dram": "10%", "nvm": "rest"}


def test_a_column_has_the_type_of_its_field(app):
    frame = app.sweep(**SIZES, policy="two-lru,clock-dwf", model="simulated").to_pandas()
    assert frame.dtypes[
        ["policy", "trace", "dram_pages", "threshold", "misses", "mig", "exact_root"]
    ].tolist() == ["string", "string", "int64", "Int64", "float64", "float64", "boolean"]
    frame = app.sweep(**SIZES, threshold="4,inf").to_pandas()
    assert frame["threshold"].tolist() == [4, math.inf]


def test_a_frame_has_the_values_of_the_records(accesses, app):
    odd = tierform.profile(addresses=accesses[0], writes=accesses[1], name='=a,"b\n')
    table = tierform.sweep(app, odd, **SIZES, threshold="4,inf", model="markov,calibrated")
    frame = table.to_pandas().astype(object)
    assert frame.where(frame.notna(), None).to_dict("records") == table.records


def test_a_law_is_the_command_lines(law, printed):
    line = (
        "closed-form TRACE --dram 10% --nvm rest --metric nvm_total_writes --over threshold=0..32"
    )
    ours, theirs = law.to("latex", label="eq:w"), printed(line + " --to latex --label eq:w")
    # The remarks above differ, for they name options.
    assert ours[ours.index(r"\begin") :] == theirs[theirs.index(r"\begin") :]
    assert law.to_sympy() == sympy.sympify(printed(line + " --to sympy"), rational=True)
    assert not law.to_sympy().atoms(sympy.Float)


def test_a_law_keeps_its_stated_error(app, law):
    truth = app.sweep(**SIZES, threshold=range(33), model="calibrated")["nvm_total_writes"]
    error = abs(law(threshold=numpy.arange(33)) / truth - 1).max()
    assert 0 < error <= law.worst_error < 1.1 * error


@pytest.mark.parametrize(
    "options",
    [
        {"nvm": "rest", "over": ["threshold=0..32", "dram=5%..50%"]},
        {"nvm": "rest", "over": "dram=2%..90%"},
        {**SIZES, "over": "mig=0.01..1", "keep": "devices"},
    ],
)
def test_a_law_broadcasts_to_what_its_code_gives(app, options):
    law, code = app.closed_form(metric="memory_ns", **options), {}
    exec(law.to("python"), code)
    points = {name: numpy.array([[20], [90]]) for name in law.symbols}
    points[law.symbols[0]] = numpy.array([0.1, 0.5, 1]) if "mig" in points else [16, 20, 30]
    expected = numpy.vectorize(code["memory_ns"])(**points)
    assert law(**points) == pytest.approx(expected)
    first = {name: numpy.ravel(own)[0] for name, own in points.items()}
    assert float(law.to_sympy().subs(first)) == pytest.approx(expected.flat[0])


def test_a_law_goes_into_scipy(law):
    root = scipy.optimize.brentq(lambda threshold: law(threshold) - law(5), 0, 32)
    assert root == pytest.approx(5)
    with pytest.raises(ValueError, match="each of: threshold"):
        law(mig=1)


def test_several_metrics_give_dictionaries(app):
    law = app.closed_form(**SIZES, metric=["slowdown", "promotions"], over="threshold=0..8")
    assert law(2).keys() == law.to_sympy().keys() >= {"slowdown", "promotions"}


def test_an_exact_law_is_evaluated_in_fractions():
    tiny = tierform.profile(
        addresses=[page << 12 for page in [0, 1, 2, 3, 2, 1, 0]], writes=[0] * 7
    )
    law = tiny.closed_form(dram=2, nvm=2, policy="probabilistic", exact=True)
    exact = law.to_sympy().subs({"hit": sympy.Rational(3, 4), "mig": sympy.Rational(1, 8)})
    assert law(hit=[0.75], mig=0.125).tolist() == [float(exact)]


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ({"state": (2, 2), "unique": "symbol"}, "--state 2,2 --unique symbol"),
        ({"state": (8, 4, "dram", 0)}, "--state 8,4,dram,0"),
        ({"state": (2, 2), "rename": {"eviction": "S"}}, "--state 2,2 --rename eviction=S"),
        ({"state": (3, 2), "form": "series"}, "--state 3,2 --form series"),
        ({"form": "series"}, "--form series"),
        ({"transitions": True}, "--transitions"),
    ],
)
def test_a_formula_is_the_command_lines(printed, options, line):
    formula = tierform.formula(**options)
    assert formula.to_sympy() == sympy.sympify(printed(f"formula {line} --to sympy"), rational=True)
    assert formula.to("c") == printed(f"formula {line} --to c")


def test_a_formula_asked_for_in_latex_still_gives_sympy():
    formula = tierform.formula(state=iter([2, 2]), to="latex", rename={"eviction": r"\zeta"})
    assert r"\zeta" in formula._repr_latex_()
    assert formula.to_sympy() == tierform.formula(state="2,2").to_sympy()


def test_notebooks_get_names_escaped(accesses):
    name = "<b>&$x$"
    workload = tierform.profile(addresses=accesses[0], writes=accesses[1], name=name)
    for answer in [workload, tierform.sweep(workload, workload, **SIZES), workload.report()]:
        page = ElementTree.fromstring(answer._repr_html_())
        assert name in "".join(page.itertext())
        assert page.find(".//td") is not None
    assert page.find("{*}svg") is not None


def test_a_law_shows_as_mathematics(law):
    shown = law._repr_latex_()
    assert r"\frac" in shown and "worst error" in shown and r"\label" not in shown
    assert law.figure._repr_svg_().startswith("<svg")


def test_workloads_and_answers_pickle(app, law):
    def copy(answer):
        return pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(answer))))

    assert (copy(app).name, copy(app).eval(**SIZES)) == (app.name, app.eval(**SIZES))
    for answer in [app.sweep(**SIZES, threshold="1,2"), app.report()]:
        assert copy(answer).to_pandas().equals(answer.to_pandas())
        assert copy(answer)._repr_html_() == answer._repr_html_()
        assert copy(answer).figure.to_svg() == answer.figure.to_svg()
    assert copy(app.eval(**SIZES)) == app.eval(**SIZES)
    assert (copy(law)(3), copy(law).to("c")) == (law(3), law.to("c"))
    formula = tierform.formula(state=(2, 2))
    assert copy(formula).to_sympy() == formula.to_sympy()


def test_a_report_has_its_verdict_as_attributes(app):
    report = app.report(devices="cxl", policy=["two-lru", "probabilistic"], run_time="1ms")
    assert report["policy"][:2] == ["two-lru", "probabilistic"]
    assert report.metric == "run_slowdown"
    enough = [
        row["dram_pages"]
        for row in report
        if min(row["run_slowdown"], row["first_touch_run_slowdown"]) <= 1.1
    ]
    assert report.dram_pages == min(enough)
    assert report.footprint_share == pytest.approx(report.dram_pages / app.summary["pages"])
    assert report.verdict["Does migration pay?"].startswith("Yes") == report.migration_pays
    assert pickle.loads(pickle.dumps(report)).break_even_move_ns == report.break_even_move_ns


def test_a_miss_ratio_curve_is_that_of_one_lru_memory(app):
    curve = app.miss_ratio_curve()
    assert curve["dram_pages"][-1] == app.summary["pages"]
    assert curve["miss_ratio"] == sorted(curve["miss_ratio"], reverse=True)
    simulated = app.eval(dram=40, nvm=0, model="simulated")
    assert app.miss_ratio_curve([40])["miss_ratio"] == [pytest.approx(1 - simulated["hit_ratio"])]
