"""What all answers share, their figures, and those that are tables."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Unpack, cast, overload

from . import _html, _native
from ._call import Encoded, call, wait

if TYPE_CHECKING:
    import pandas as _pandas

    from . import _options

# JSON cannot tell a column's type where its values are null, `inf` or whole by chance. A column
# that is none of these, as a field of the user's own, takes the type of its values.
TEXT = re.compile(r"model|policy|devices|(worst_)?trace")
FLAG = re.compile(r"exact_root|bound_is_exact")
WHOLE = re.compile(r"(dram|nvm)_pages|accesses|cold_misses|(write_)?threshold|expiration")
REAL = re.compile(
    "|".join(_native.metrics())
    + r"|markov_(mig|before|in_nvm)|endurance|wear_levelling|overlap|move_gb_per_s"
    + r"|.*(_error|_margin|_percent|_share|_ns|slowdown|seconds)"
)
FORMATS = ("text", "csv", "json", "latex")
MOST_LINES = 60


class Figure:
    """A figure. It shows itself in a notebook."""

    def __init__(self, data: bytes) -> None:
        self._input = Encoded("figure", data)

    def save(self, path: _options.Path, /, **options: Unpack[_options.Drawing]) -> None:
        """Writes it as .svg, .pdf, .png, or .tex for PGFPlots, as `plot=path` would have."""
        call("plot", {**options, "plot": path}, [self._input])

    def to_svg(self) -> str:
        """The SVG document."""
        return str(call("svg", {}, [self._input]))

    def _repr_svg_(self) -> str:
        return self.to_svg()


class Answer:
    """A command's answer. `notes` are the choices that were made for the caller."""

    # The library makes a part when it is first needed. A pickle holds them all, and needs no more.
    _PARTS: ClassVar[tuple[str, ...]]

    def __init__(self, native: _native.Answer, notes: list[str]) -> None:
        self.notes = notes
        self._native = native
        self._parts: dict[str, bytes | ValueError | None] = {}

    def _fetch(self, name: str) -> bytes | ValueError | None:
        if name not in self._parts:
            job = self._native.part(name)
            wait(job)
            try:
                self._parts[name] = job.result()
            except ValueError as error:
                self._parts[name] = error
        return self._parts[name]

    def _part(self, name: str) -> bytes:
        part = self._fetch(name)
        if not isinstance(part, bytes):
            raise ValueError(part or f"this answer has no {name}")
        return part

    def __getstate__(self) -> dict[str, Any]:
        return {"notes": self.notes, "_parts": {name: self._fetch(name) for name in self._PARTS}}

    @property
    def figure(self) -> Figure:
        """What `plot` would have drawn."""
        return Figure(self._part("figure"))

    def __str__(self) -> str:
        return self._part("printed").decode().rstrip("\n")

    def __repr__(self) -> str:
        lines = str(self).split("\n", MOST_LINES)
        return "\n".join(lines[:MOST_LINES] + ["..."] * (len(lines) > MOST_LINES))


def dtype(name: str, values: Sequence[object]) -> str:
    """The pandas type of a column."""
    types = set(map(type, values))
    if TEXT.fullmatch(name) or str in types:
        return "string"
    if FLAG.fullmatch(name) or bool in types:
        return "boolean"
    if float in types or (REAL.fullmatch(name) and not WHOLE.fullmatch(name)):
        return "float64"
    return "Int64" if type(None) in types else "int64"


class Rows(Answer):
    """An answer that has flat records."""

    _PARTS: ClassVar[tuple[str, ...]] = ("printed", "figure", *FORMATS)

    @cached_property
    def records(self) -> list[dict[str, Any]]:
        """A dictionary for each row, with the fields of `--json`. Infinity is a float."""
        data = self._part("json")
        records: list[dict[str, Any]] = json.loads(data)
        for record in records if b'inf"' in data else []:
            for name, value in record.items():
                if value in ("inf", "-inf") and not TEXT.fullmatch(name):
                    record[name] = float(value)
        return records

    def to(self, format: Literal["text", "csv", "json", "latex"]) -> str:
        """The table in one of the command line's formats."""
        if format not in FORMATS:
            raise ValueError(f"{format!r} is no table format; give text, csv, json or latex")
        return self._part(format).decode()

    def to_pandas(self) -> _pandas.DataFrame:
        """Every field of every row. Sizes are integers, and estimates are floats."""
        import numpy
        import pandas

        def column(name: str, cells: list[str]) -> Any:
            # Most columns hold one value throughout, which is read once.
            count = 1 if cells.count(cells[0]) == len(cells) else len(cells)
            values = self._values(name, cells[:count])[:count]
            kind = dtype(name, values)
            make: Any = numpy.array if kind in ("int64", "float64") else pandas.array
            return make(values, kind).repeat(len(cells) // count)

        # CSV comes apart into columns in half the time that JSON does.
        columns = zip(*csv.reader(io.StringIO(self.to("csv"))), strict=True)
        frame = {name: column(name, cells) for name, *cells in columns if cells}
        return pandas.DataFrame(frame, copy=False)

    def _values(self, name: str, cells: list[str]) -> list[Any]:
        """A column from its CSV, unless that has `inf`, or text that CSV may have altered."""
        if not TEXT.fullmatch(name):
            with suppress(json.JSONDecodeError):
                return list(json.loads(f"[{','.join([cell or 'null' for cell in cells])}]"))
        elif all(re.fullmatch(r"[-\w./]*", cell) for cell in set(cells)):
            return [cell or None for cell in cells]
        return [record[name] for record in self.records]

    def _repr_html_(self) -> str:
        """The fields that head the table for people, in which `±` is the margin of the last."""
        words = self.to("text").partition("\n")[0].split()
        head = [f"{words[at - 1]}_margin" if own == "±" else own for at, own in enumerate(words)]
        head = [name for name in head if name in self.records[0]]
        rows = [[record[name] for name in head] for record in self.records]
        return _html.block(_html.table(head, rows), _html.paragraphs(self.notes))


class Table(Rows, Sequence[dict[str, Any]]):
    """Rows of results: `table[0]` is a record, and `table["slowdown"]` a column."""

    def __len__(self) -> int:
        return len(self.records)

    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> list[dict[str, Any]]: ...
    @overload
    def __getitem__(self, key: str) -> list[Any]: ...
    def __getitem__(self, key: int | slice | str) -> Any:
        if isinstance(key, str):
            return [record[key] for record in self.records]
        return self.records[key]


class Record(Rows, Mapping[str, Any]):
    """One memory's result by the leading model, as a mapping. `records` has every model's."""

    def __len__(self) -> int:
        return len(self.records[0])

    def __iter__(self) -> Iterator[str]:
        return iter(self.records[0])

    def __getitem__(self, key: str) -> Any:
        return self.records[0][key]


class Report(Table):
    """A record for each size and policy. A notebook shows them with the verdict and the figure."""

    _PARTS = (*Table._PARTS, "summary")

    @cached_property
    def _summary(self) -> dict[str, Any]:
        return dict(json.loads(self._part("summary")))

    @property
    def verdict(self) -> dict[str, str]:
        """The three questions, each with its answer in words."""
        return dict(self._summary["verdict"])

    @property
    def metric(self) -> str:
        """The field that it sized by: `run_slowdown` if the run time is known, else `slowdown`."""
        return str(self._finding("metric"))

    @property
    def dram_pages(self) -> int | None:
        """The least DRAM that keeps the limit, margin included. None if no size tried does."""
        return cast("int | None", self._finding("dram_pages"))

    @property
    def footprint_share(self) -> float | None:
        """The same as a share of the footprint."""
        return cast("float | None", self._finding("footprint_share"))

    @property
    def policy(self) -> str | None:
        """The policy that keeps the limit there, which may be `first-touch`."""
        return cast("str | None", self._finding("policy"))

    @property
    def migration_pays(self) -> bool | None:
        """Whether migration beats first touch at some size. None if that is not clear."""
        return cast("bool | None", self._finding("migration_pays"))

    @property
    def break_even_move_ns(self) -> float | None:
        """The break-even cost of a move with that DRAM, or else the greatest at any size."""
        return cast("float | None", self._finding("break_even_move_ns"))

    def _finding(self, name: str) -> object:
        return self._summary["findings"][name]

    def _repr_html_(self) -> str:
        shown = self._summary
        return _html.block(
            _html.paragraphs([*shown["premises"], shown["scope"], shown["caption"] + ":"]),
            _html.table(shown["head"], list(zip(*shown["columns"], strict=True))),
            *(_html.answer(*pair) for pair in shown["verdict"]),
            self.figure.to_svg(),
            _html.paragraphs(self.notes),
        )
