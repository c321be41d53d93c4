"""Laws as functions: their ranges, their integers, and the derived formula."""

import pickle
import warnings

import numpy
import pytest
import sympy

import tierform

MEMORY = {"nvm": "rest", "metric": "nvm_total_writes"}


@pytest.fixture(scope="module")
def derived(app):
    return app.closed_form(**MEMORY, shape="derived", over=["threshold=0..16", "dram=30..90"])


def test_a_law_warns_outside_its_range_and_only_there(law, derived):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        law([0, 32])
        derived(16, dram_pages=[30, 90])
    with pytest.warns(tierform.TierformWarning, match="threshold=33 is outside .* 0 to 32"):
        law([5, 33])
    with pytest.warns(tierform.TierformWarning, match="dram_pages=0.1 is outside .* 30 to 90"):
        assert numpy.isnan(derived(4, 0.1))


def test_integers_do_not_overflow_in_any_form_of_a_law(app):
    law = app.closed_form(
        dram="10%",
        nvm="rest",
        define="x=promotions + threshold^4",
        metric=["x", "promotions"],
        over="threshold=0..1e5",
        max_terms=3,
    )
    integers, code = numpy.array([0, 3, 65_536], numpy.int64), {}
    expected = law(integers.astype(float))["x"]
    assert expected[-1] == pytest.approx(2.0**64)
    exec(law.to("python"), code)
    assert code["x"](integers) == pytest.approx(expected)
    assert sympy.lambdify("threshold", law.to_sympy()["x"])(integers) == pytest.approx(expected)


def test_the_derived_formula_is_a_law_like_any_other(app, derived):
    sizes, thresholds = numpy.array([[30], [47], [90]]), numpy.array([0, 3, 16])
    model = app.sweep(model="refined", dram=sizes.ravel(), nvm="rest", threshold=thresholds)
    expected = model.to_pandas()["nvm_total_writes"].to_numpy().reshape(3, 3)
    assert derived.symbols == ("threshold", "dram_pages")
    assert derived(thresholds, sizes) == pytest.approx(expected, rel=0.01)
    assert 0 < derived.worst_error < 1 and derived.facts["weights"]["layers"]

    expression, value = derived.to_sympy(), derived(3, 47)
    assert float(expression.subs({"threshold": 3, "dram_pages": 47})) == pytest.approx(value)
    lambdified = sympy.lambdify(derived.symbols, expression)
    assert lambdified(thresholds, sizes) == pytest.approx(derived(thresholds, sizes))
    assert pickle.loads(pickle.dumps(derived))(3, 47) == value
    assert r"\theta" in derived._repr_latex_() and "from 30 to 90" in derived._repr_latex_()
    with pytest.raises(ValueError, match="no export to mathematica"):
        derived.to("mathematica")
