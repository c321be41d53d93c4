"""A formula compiler for hybrid DRAM-NVM memories.

>>> app = tierform.profile("app.trace.xz")
>>> app.eval(dram="10%", nvm="rest", threshold=4)["slowdown"]
>>> app.sweep(dram="5%..50%:5%", nvm="rest", threshold=range(33)).to_pandas()

A keyword is a flag of the `tierform` command with underscores. It takes the flag's text or a
natural value: a number, a path, a list, a range or a dictionary. `print` of an answer gives what
the command prints.
"""

from ._answers import Figure, Record, Report, Table
from ._call import CheckError, TierformWarning
from ._commands import (
    Profiler,
    Workload,
    bank_build,
    bank_info,
    bank_verify,
    closed_form,
    formula,
    profile,
    record,
    report,
    sweep,
    tune,
    validate,
)
from ._commands import eval as eval
from ._formulas import Formula, Law
from ._native import VERSION, DataError

__version__ = VERSION
# `eval` is left out, so that `import *` does not hide Python's own.
__all__ = [
    "CheckError",
    "DataError",
    "Figure",
    "Formula",
    "Law",
    "Profiler",
    "Record",
    "Report",
    "Table",
    "TierformWarning",
    "Workload",
    "bank_build",
    "bank_info",
    "bank_verify",
    "closed_form",
    "formula",
    "profile",
    "record",
    "report",
    "sweep",
    "tune",
    "validate",
]
