"""A function for each command, and the workloads that they take."""

from __future__ import annotations

import inspect
import json
import re
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Unpack, cast

from . import _html, _native
from ._answers import Answer, Record, Report, Table
from ._call import Encoded, Meter, call, keywords
from ._formulas import Formula, Law

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from . import _options
    from ._arrays import Arrays

    _Input: TypeAlias = "Workload | _options.Path | Sequence[Workload | _options.Path]"
Function = TypeVar("Function", bound=Callable[..., object])


def documented(function: Function) -> Function:
    """Adds the library's help for each keyword to the docstring of the command of that name."""
    options = [*_native.options(function.__name__), ("progress", "True, or f(task, done, total)")]
    lines = (f"    {key}: {help}" for key, help in options if key != "inputs")
    keywords = re.sub(r"--(\w[-\w]*)", lambda flag: flag[1].replace("-", "_"), "\n".join(lines))
    function.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n\nKeywords:\n{keywords}"
    return function


@documented
def profile(
    *inputs: _Input,
    addresses: ArrayLike | None = None,
    writes: ArrayLike | None = None,
    name: str | None = None,
    **options: Unpack[_options.Profile],
) -> Workload:
    """Reads a trace once, several as one, or a saved profile.

    Or it takes arrays: `addresses` in bytes, whether each access `writes`, and a `name` for them.
    Without `writes` all are reads. For arrays that come in chunks, see `Profiler`.
    """
    if addresses is None and writes is None and name is None:
        return cast(Workload, call("profile", options, inputs, Workload))
    if inputs:
        raise ValueError("`addresses`, `writes` and `name` stand in place of an input; keep one")
    from ._arrays import Arrays

    arrays, keys = Arrays(addresses, writes), dict(_native.options("accesses"))
    reading: dict[str, Any] = {key: value for key, value in options.items() if key in keys}
    rest = {key: value for key, value in options.items() if key not in keys}
    profiler = Profiler(name=name, length=arrays.length, **reading)
    with Meter(options.get("progress")) as meter:
        profiler._add(arrays, meter)
    return cast(Workload, call("profile", rest, [profiler], Workload))


@documented
def record(program: Sequence[_options.Path], **options: Unpack[_options.Record]) -> Workload:
    """Runs a program, given with its arguments as a list, and profiles what reaches memory."""
    return cast(Workload, call("record", {**options, "program": program}, (), Workload))


@documented
def eval(*inputs: _Input, **options: Unpack[_options.Eval]) -> Record:
    """Estimates one memory's slowdown, hit ratio, access time, NVM writes and lifetime."""
    return cast(Record, call("eval", options, inputs, Record))


@documented
def sweep(*inputs: _Input, **options: Unpack[_options.Sweep]) -> Table:
    """Evaluates every combination of sizes, policy settings and devices."""
    return cast(Table, call("sweep", options, inputs, Table))


@documented
def tune(*inputs: _Input, **options: Unpack[_options.Tune]) -> Table:
    """Finds the best configuration, or a front. Raises `CheckError` if none keeps the bounds."""
    return cast(Table, call("tune", options, inputs, Table))


@documented
def report(*inputs: _Input, **options: Unpack[_options.Report]) -> Report:
    """Says for each size of DRAM what a policy gains, beside what any policy could."""
    return cast(Report, call("report", options, inputs, Report))


@documented
def validate(*inputs: _Input, **options: Unpack[_options.Validate]) -> Table:
    """Measures the models' errors against simulation, which needs the traces."""
    return cast(Table, call("validate", options, inputs, Table))


@documented
def closed_form(*inputs: _Input, **options: Unpack[_options.ClosedForm]) -> Law:
    """Gives metrics as short formulas in a threshold, a chance or a size."""
    request = keywords(options)
    law = partial(Law, options=request, inputs=inputs)
    return cast(Law, call("closed_form", request, inputs, law))


@documented
def formula(**options: Unpack[_options.Formula]) -> Formula:
    """Gives one state's formula, every state's as a series, or the chain's transitions."""
    request = keywords(options)
    return cast(Formula, call("formula", request, (), partial(Formula, options=request)))


@documented
def bank_build(**options: Unpack[_options.BankBuild]) -> None:
    """Expands every state up to some r, and stores the formulas."""
    call("bank_build", options)


@documented
def bank_info(file: _options.Path | None = None, **options: Unpack[_options.BankInfo]) -> Any:
    """Counts a bank's states, formulas, terms and bytes, in a dictionary."""
    return json.loads(call("bank_info", {**options, "file": file}))


@documented
def bank_verify(file: _options.Path | None = None, **options: Unpack[_options.BankVerify]) -> str:
    """Checks a bank's checksums and recomputes its formulas. Raises `DataError` on a fault."""
    return str(call("bank_verify", {**options, "file": file}))


class Workload(Answer):
    """A profiled trace, ready for any number of questions. Its methods are the commands."""

    eval = eval
    sweep = sweep
    tune = tune
    report = report
    validate = validate
    closed_form = closed_form

    @cached_property
    def name(self) -> str:
        """That of the trace."""
        return self._part("name").decode()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The fields of `profile --json`, such as `accesses`, `writes` and `pages`."""
        return dict(json.loads(self._part("summary")))

    def miss_ratio_curve(self, sizes: _options.Many = None) -> Table:
        """The exact `miss_ratio` of one LRU memory at each size in `dram_pages`.

        `sizes` are as in a sweep. By default there are four to each doubling, up to the footprint.
        """
        if sizes is None:
            pages = self.summary["pages"]
            # A sweep doubts a memory of under ten pages, unless the trace is small.
            least = 1 if pages < 1000 else 10
            steps = (round(least * 2 ** (k / 4)) for k in range(4 * pages.bit_length() + 1))
            sizes = sorted({min(size, pages) for size in steps})
        field = "miss_ratio"
        return self.sweep(
            dram=sizes,
            nvm=0,
            define=f"{field}=misses/accesses",
            metric=field,
            columns=["dram_pages", field],
        )

    def save(self, path: _options.Path, *, force: bool = False) -> None:
        """Writes the profile. It replaces a file of another kind only with `force`."""
        call("profile", {"output": path, "force": force}, [self], is_quiet=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (self.name, self._part("profile"))

    def _repr_html_(self) -> str:
        rows = [pair for pair in self.summary.items() if pair[1] is not None]
        return _html.block(_html.table([self.name, ""], rows), _html.paragraphs(self.notes))


def restore(name: str, data: bytes) -> Workload:
    """The workload of a pickle."""
    return cast(Workload, call("profile", {}, [Encoded(name, data)], Workload, is_quiet=True))


class Profiler:
    """Profiles accesses chunk by chunk, as a simulator makes them.

    It takes `name`, and the keywords of `profile` on reading, such as `page_size` and `cache`.
    """

    def __init__(self, **options: Unpack[_options.Accesses]) -> None:
        self._native: _native.Profiler = call("accesses", options)

    def add(self, addresses: ArrayLike, writes: ArrayLike | None = None) -> None:
        """Takes the next accesses: their addresses in bytes, and whether each is a write."""
        from ._arrays import Arrays

        self._add(Arrays(addresses, writes), Meter(None))

    def _add(self, arrays: Arrays, meter: Meter) -> None:
        done = 0
        for addresses, writes in arrays.blocks():
            self._native.add(addresses, writes)
            done += len(addresses)
            meter("profiling", done, arrays.length)

    def finish(self) -> Workload:
        """The workload of all that was added."""
        return cast(Workload, call("profile", {}, [self], Workload))
