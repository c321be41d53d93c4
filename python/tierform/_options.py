"""The keywords of each command, for type checkers. `help` on a command says what they mean."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, SupportsFloat, TypeAlias, TypedDict

Path: TypeAlias = str | PathLike[str]
Text: TypeAlias = str | None
Texts: TypeAlias = str | Iterable[str] | None
One: TypeAlias = str | SupportsFloat | None
Many: TypeAlias = One | Iterable[One]
Pairs: TypeAlias = Texts | Mapping[str, Many]
# A name, a file, or the file's keys.
Choice: TypeAlias = Path | Mapping[str, Any]


class Request(TypedDict, total=False):
    threads: One
    progress: bool | Callable[[str, int, int | None], object] | None


class Reading(Request, total=False):
    format: Text
    page_size: One
    cache: Many
    warmup: One
    limit: One
    sample: One
    fetches: bool
    no_fetches: bool
    skip_bad_lines: bool
    max_pages: One
    miniature: One
    address_column: One
    op_column: One
    size_column: One
    device_column: Many
    radix: Text
    write_marks: Texts
    address_unit: Text
    size_unit: Text
    separator: Text


class Parameters(TypedDict, total=False):
    threshold: Many
    write_threshold: Many
    mig: Many
    expiration: Many
    param: Pairs


class Memory(Parameters, total=False):
    dram: Many
    nvm: Many
    total: Many
    policy: Choice | Iterable[Choice]
    model: Texts
    define: Pairs
    max_configurations: One


class Setup(TypedDict, total=False):
    devices: Choice | Iterable[Choice]
    set: Pairs
    run_time: One
    access_rate: One
    hit: One
    bank: Path | None
    seed: One
    miniature_alone: bool


class Formats(TypedDict, total=False):
    json: bool
    csv: bool
    latex: bool


class Records(Formats, total=False):
    columns: Texts
    per_access: bool
    relative_to: One
    caption: Text
    label: Text


class Drawing(Request, total=False):
    title: Text
    no_title: bool
    x_label: Text
    y_label: Text
    z_label: Text
    log: Texts
    plot_size: Text
    force: bool


class Plot(Drawing, total=False):
    plot: Path | None


class Styling(Request, total=False):
    form: Text
    by: Text
    terms: One
    rename: Pairs
    standalone: bool
    width: One
    label: Text


class Export(Styling, total=False):
    to: Text


class Profile(Reading, Plot, total=False):
    output: Path | None
    json: bool
    pairs: bool
    head: One


class Accesses(Reading, total=False):
    name: Text
    length: One


class Record(Request, total=False):
    output: Path | None
    trace: Path | None
    cache: Many
    page_size: One
    warmup: One
    limit: One
    timed: bool
    no_children: bool
    valgrind_option: Texts
    sample: One
    miniature: One
    force: bool


class Eval(Reading, Memory, Setup, Records, total=False): ...


class Sweep(Eval, Plot, total=False):
    join: bool
    metric: Text
    margins: bool


class Tune(Eval, Plot, total=False):
    minimize: Texts
    maximize: Texts
    subject_to: Texts
    pareto: Texts | bool
    per_trace: bool
    summary: Text
    check: bool


class Report(Reading, Parameters, Formats, Plot, total=False):
    devices: Choice
    set: Pairs
    run_time: One
    access_rate: One
    max_slowdown: One
    dram: Many
    policy: Choice | Iterable[Path]
    model: Text
    seed: One


class Validate(Reading, Memory, Setup, Formats, Plot, total=False):
    per_trace: bool
    grid: Text


class ClosedForm(Reading, Memory, Setup, Export, Plot, total=False):
    metric: Texts
    over: Pairs
    tolerance: One
    max_terms: One
    shape: Text
    keep: Text
    per_trace: bool
    optimum: bool
    check: bool
    exact: bool
    term_limit: One


class Formula(Parameters, Export, total=False):
    family: Text
    policy: Choice
    chain: Path | None
    state: Many
    dram: One
    nvm: One
    unique: Text
    set: Pairs
    demoted: bool
    transitions: bool
    bank: Path | None
    term_limit: One


class BankBuild(Request, total=False):
    family: Texts
    max_r: One
    unique: Text
    output: Path | None
    extend: Path | bool
    term_limit: One
    force: bool


class BankInfo(Request, total=False):
    json: bool


class BankVerify(Request, total=False):
    seed: One
