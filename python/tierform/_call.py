"""Keywords into a request, and its progress, diagnostics and result back."""

import numbers
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from types import FrameType
from typing import Any, NamedTuple

from . import _native

Progress = Callable[[str, int, int | None], object]

# As many as the library takes in a list. An iterable may have no end.
MOST_VALUES = 1_000_000
POLL_MS = 100
# How long an interrupted call waits for its work to stop and to remove half-written files.
GRACE_MS = 500


class TierformWarning(UserWarning):
    """A reason to doubt an answer or a call."""


class CheckError(_native.DataError):
    """Nothing is feasible, or a check failed. `answer` holds what was found."""

    answer: Any = None


class Encoded(NamedTuple):
    """A profile, a figure or an expression as an input."""

    name: str
    data: bytes


def sources(inputs: Iterable[object]) -> list[Any]:
    """The inputs as the extension takes them, with lists spread out."""
    found: list[Any] = []
    for given in inputs:
        if isinstance(given, str | bytes | os.PathLike):
            found.append(os.fsdecode(given))
        elif isinstance(given, Encoded) or hasattr(given, "_native"):
            found.append(getattr(given, "_native", given))
        elif isinstance(given, list | tuple):
            found += sources(given)
        else:
            raise ValueError(
                f"an input is a path or a Workload, not {type(given).__name__}; "
                "for arrays, use profile(addresses=..., writes=...)"
            )
    return found


def plain(value: Any, key: str) -> Any:
    """The value as None, a bool, a flag's text, or a list or dictionary of those."""
    # NumPy's booleans, and its arrays of no dimension, are none of the types below.
    if not isinstance(value, numbers.Number) and getattr(value, "shape", None) == ():
        value = value.item()
    match value:
        case None | bool() | str():
            return value
        case bytes() | os.PathLike():
            return os.fsdecode(value)
        case numbers.Number():
            return str(value)
        case range(step=1) if value:
            return f"{value[0]}..{value[-1]}"
        case range() if value and value.step > 0:
            return f"{value[0]}..{value[-1]}:{value.step}"
        case Mapping():
            return {str(name): plain(item, key) for name, item in value.items()}
        case Iterable():
            items = list(islice(value, MOST_VALUES + 1))
            if len(items) > MOST_VALUES:
                raise ValueError(f"`{key}`: give at most {MOST_VALUES} values")
            return [plain(item, key) for item in items]
    raise ValueError(f"`{key}`: give text, a number, a list or a dictionary, not {value!r:.60}")


def keywords(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: own if key == "progress" else plain(own, key) for key, own in options.items()}


class Meter:
    """Tells a function of progress, or for `True` shows it on standard error."""

    def __init__(self, progress: bool | Progress | None) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise ValueError("`progress`: give True, or a function of the task, done and total")
        self._progress, self._width = progress, 0

    def __enter__(self) -> "Meter":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._show("")

    def __call__(self, task: str, done: int, total: int | None) -> None:
        if callable(self._progress):
            self._progress(task, done, total)
        elif self._progress:
            self._show(f"{task} {done}/{total}" if total else f"{task} ...")

    def _show(self, line: str) -> None:
        print(f"\r{line:{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)


def wait(job: _native.Job, meter: Meter | None = None, *, saves: bool = False) -> None:
    """Waits for the job, and stops it on Ctrl-C or on any error of the meter's.

    A job that `saves` its work when it is stopped gets all the time that it needs.
    """
    try:
        while not job.wait(POLL_MS):
            if meter and (step := job.progress()):
                meter(*step)
    except BaseException:
        job.cancel()
        while not job.wait(GRACE_MS) and saves:
            pass
        for level, message in job.diagnostics() if saves else []:
            if level in ("warning", "error"):
                warn(message)
        raise


def warn(message: str) -> None:
    """Warns at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TierformWarning, stacklevel=level)


def call(
    command: str,
    options: Mapping[str, Any],
    inputs: Iterable[Any] = (),
    wrap: Callable[[Any, list[str]], Any] = lambda result, _notes: result,
    *,
    is_quiet: bool = False,
) -> Any:
    """Runs a command. `wrap` makes the answer from its result and its notes."""
    request = keywords(options)
    with Meter(request.pop("progress", None)) as meter:
        job = _native.start(command, request, sources(inputs))
        wait(job, meter, saves=command == "record")

    def heard(level: str) -> list[str]:
        return [message for own, message in job.diagnostics() if own == level]

    for message in [] if is_quiet else heard("warning"):
        warn(message)
    answer = wrap(job.result(), heard("note"))
    if failures := heard("error"):
        error = CheckError("\n".join(failures))
        error.answer = answer
        raise error
    return answer
