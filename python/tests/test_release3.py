"""Every public name and keyword of release 3. If one goes, users' programs stop working."""

import inspect
from collections.abc import Mapping, Sequence

import pytest

import tierform
from tierform import _native

ANSWER = "figure"
ROWS = f"{ANSWER} records to to_pandas"
MEMBERS = {
    "CheckError": "answer",
    "DataError": "",
    "Figure": "save to_svg",
    "Formula": f"{ANSWER} to to_sympy",
    "Law": "facts worst_error symbols",
    "Profiler": "add finish",
    "Record": ROWS,
    "Report": "",
    "Table": ROWS,
    "TierformWarning": "",
    "Workload": f"{ANSWER} name summary save eval sweep tune report validate closed_form",
}
BASES = {
    "CheckError": tierform.DataError,
    "Law": tierform.Formula,
    "Record": Mapping,
    "Report": tierform.Table,
    "Table": Sequence,
    "TierformWarning": UserWarning,
}
# A call that release 3 accepted: the callable, how many positional arguments, and the keywords.
CALLS = [
    (tierform.profile, 2, "addresses writes name"),
    *((getattr(tierform, name), 2, "") for name in ("eval", "sweep", "tune", "report")),
    (tierform.validate, 2, ""),
    (tierform.closed_form, 2, ""),
    (tierform.record, 1, ""),
    (tierform.record, 0, "program"),
    (tierform.formula, 0, ""),
    (tierform.bank_build, 0, ""),
    (tierform.bank_info, 1, ""),
    (tierform.bank_verify, 1, ""),
    (tierform.Figure.save, 2, "title"),
    (tierform.Formula.to, 2, "form"),
    (tierform.Law.__call__, 2, "threshold"),
    (tierform.Profiler.add, 3, ""),
    (tierform.Profiler.add, 1, "addresses writes"),
    (tierform.Table.to, 1, "format"),
    (tierform.Workload.save, 1, "path force"),
]

READING = """format page_size cache warmup limit fetches no_fetches skip_bad_lines max_pages
    miniature address_column op_column size_column device_column radix write_marks address_unit
    size_unit separator"""
PARAMETERS = "threshold write_threshold mig expiration param"
STUDY = f"""{READING} {PARAMETERS} dram nvm total policy model define max_configurations devices set
    access_rate hit bank seed"""
EVAL = f"{STUDY} json csv latex columns per_access relative_to caption label"
PLOT = "plot title no_title x_label y_label z_label log plot_size force"
EXPORT = "to form by terms rename standalone width label"
KEYWORDS = {
    "profile": f"{READING} {PLOT} output json pairs head",
    "accesses": f"{READING} name length",
    "record": "output trace cache page_size warmup limit miniature force",
    "eval": EVAL,
    "sweep": f"{EVAL} {PLOT} join metric margins",
    "tune": f"{EVAL} {PLOT} minimize maximize subject_to pareto per_trace summary check",
    "report": f"""{READING} {PARAMETERS} {PLOT} json csv latex devices set max_slowdown dram policy
        model seed""",
    "validate": f"{STUDY} {PLOT} json csv latex per_trace grid",
    "closed_form": f"""{STUDY} {EXPORT} {PLOT} metric over tolerance max_terms shape keep per_trace
        optimum check exact term_limit""",
    "formula": f"""{PARAMETERS} {EXPORT} family policy state dram nvm unique set demoted transitions
        bank term_limit""",
    "bank_build": "family max_r unique output extend term_limit force",
    "bank_info": "json",
    "bank_verify": "seed",
    "export": EXPORT,
    "plot": PLOT,
}


@pytest.mark.parametrize("name", MEMBERS)
def test_a_class_keeps_its_members_and_its_base(name):
    own = getattr(tierform, name)
    assert name in tierform.__all__
    assert set(MEMBERS[name].split()) <= set(dir(own))
    assert issubclass(own, BASES.get(name, object))


@pytest.mark.parametrize(("function", "count", "keywords"), CALLS)
def test_a_function_keeps_its_arguments(function, count, keywords):
    assert inspect.signature(function).bind(*range(count), **dict.fromkeys(keywords.split()))


@pytest.mark.parametrize("command", KEYWORDS)
def test_a_command_keeps_its_keywords(command):
    assert {*KEYWORDS[command].split(), "threads"} <= set(dict(_native.options(command)))
