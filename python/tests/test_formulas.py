"""Formulas of the chain as functions."""

from fractions import Fraction
from pathlib import Path

import numpy
import pytest

import tierform

STATE = {"state": "6,4,dram,0", "dram": 3, "nvm": 2}
POINT = {"hit": 0.7, "in_nvm": 0.25, "before": 0.8}


def exactly(**options):
    return float(Fraction(str(tierform.formula(**STATE, **options))))


@pytest.mark.parametrize("form", ["expanded", "recurrence", "series"])
def test_a_formula_is_a_function_of_its_definitions_symbols(form):
    formula = tierform.formula(**STATE, set={"mig": "1/(1+k)"}, form=form)
    assert formula.symbols == ("hit", "in_nvm", "before", "k")
    expected = [exactly(set=POINT | {"mig": f"1/{1 + k}"}) for k in range(3)]
    assert formula(*POINT.values(), k=numpy.arange(3)) == pytest.approx(expected, rel=1e-12)
    with pytest.raises(ValueError, match="one value for each of"):
        formula(**POINT)


def test_a_definition_may_have_an_infinite_part():
    formula = tierform.formula(**STATE, set=POINT | {"mig": "min(1, 1/sqrt(k))"})
    expected = [exactly(set=POINT | {"mig": mig}) for mig in [1, 0.5]]
    assert formula([0, 4]) == pytest.approx(expected, rel=1e-12)


def test_a_chain_file_is_a_function_of_its_own_symbols():
    chain = Path(__file__).parents[2] / "examples/chains/three-oldest.toml"
    formula = tierform.formula(chain=chain, **STATE, set=POINT | {"mig": 0.1})
    assert formula(e2=0, e3=0) == pytest.approx(exactly(set=POINT | {"mig": 0.1}), rel=1e-12)


def test_only_a_state_has_values():
    with pytest.raises(ValueError, match="give a `state`"):
        tierform.formula(form="series")(hit=1)
