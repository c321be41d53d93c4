"""Answers that are formulas."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from . import _expression, _native
from ._answers import Answer
from ._call import Encoded, call, warn

if TYPE_CHECKING:
    from . import _options

# The options of a call that also hold for its answer in any other language.
LASTING = ("form", "by", "terms")
NOTEBOOK_POINTS = 480
# MathJax takes seconds over more.
MOST_LATEX = 20_000
# A definition with one of these is computed in floats, where fractions could not follow.
INEXACT = {"sqrt", "exp", "log", "Min", "Max"}


class Formula(Answer):
    """A formula, to print in any language, to take into SymPy, or to call on numbers or arrays."""

    _COMMAND = "formula"
    _PARTS = ("printed", "figure", "expression")

    def __init__(
        self, native: _native.Answer, notes: list[str], options: Mapping[str, Any], inputs: Any = ()
    ) -> None:
        super().__init__(native, notes)
        self._options = {key: own for key, own in options.items() if key != "progress"}
        # Only a fit can be encoded. Any other formula is asked for again in each language.
        self._inputs = inputs if self._fetch("expression") is None else None

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_options": self._options, "_inputs": self._inputs}

    def to(self, target: str, /, **options: Unpack[_options.Styling]) -> str:
        """As text, latex, sympy, python, c, mathematica, json or prism, as `--to` prints it."""
        is_same = target == self._options.get("to")
        # LaTeX takes names that no other language does.
        lasting = LASTING if self._options.get("to") == "latex" else (*LASTING, "rename")
        keys = dict(_native.options("export"))
        style = {key: self._options.get(key) if is_same or key in lasting else None for key in keys}
        style |= {**options, "to": target}
        if self._inputs is not None:
            again = call(self._COMMAND, self._options | style, self._inputs, Answer, is_quiet=True)
            return f"{again}\n"
        return str(call("export", style, [Encoded("law", self._part("expression"))]))

    @cached_property
    def _tree(self) -> ast.expr:
        return _expression.parse(self.to("sympy"))

    @cached_property
    def _sums(self) -> _expression.Algebra:
        return _expression.sums(self._tree, lambda: self.to("python"))

    def to_sympy(self) -> Any:
        """One SymPy expression with exact rationals, or a dictionary for several results.

        A derived formula's sums are functions, which `evalf` and `lambdify` can compute.
        """
        return _expression.to_sympy(self._tree, self._sums)

    @cached_property
    def _expanded(self) -> tuple[tuple[str, ...], ast.expr]:
        """Its symbols and its polynomial, whatever form it prints in."""
        if self._options.get("state") is None:
            raise ValueError("only one state's formula has values; give a `state`")
        data = json.loads(self.to("json", form="expanded"))
        return tuple(data["symbols"]), _expression.parse(data["expression"])

    @property
    def symbols(self) -> tuple[str, ...]:
        """The names of its arguments, in order."""
        return self._expanded[0]

    def _values(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> dict[str, Any]:
        given = [*self.symbols[: len(arguments)], *named]
        if len(arguments) > len(self.symbols) or sorted(given) != sorted(self.symbols):
            raise ValueError(f"give one value for each of: {', '.join(self.symbols)}")
        return dict(zip(given, [*arguments, *named.values()], strict=True))

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        """Its values, in the shape that the arguments broadcast to. Give each of `symbols`."""
        values, tree = self._values(arguments, named), self._expanded[1]
        calls = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call))
        is_exact = INEXACT.isdisjoint(map(ast.unparse, calls))
        return _expression.evaluate(tree, values, is_exact=is_exact)

    def _latex_lines(self) -> list[str]:
        """What MathJax and KaTeX can show: no comments or labels, and no table of constants."""
        text = re.sub(r"(?m)^%.*\n", "", self.to("latex", width=NOTEBOOK_POINTS, standalone=False))
        if len(text) > MOST_LATEX or r"\caption{The constants" in text:
            return []
        text = re.sub(r"\\label\{[^}]*\}|\\notag", "", text)
        displays = re.findall(r"(?s)\\begin\{(align\*?|equation\*?)\}(.*?)\\end\{\1\}", text)
        return [body.strip() for _, body in displays]

    def _repr_latex_(self) -> str | None:
        lines = " \\\\\n".join(self._latex_lines())
        return f"$$\\begin{{aligned}}\n{lines}\n\\end{{aligned}}$$" if lines else None


class Law(Formula):
    """A workload's metric as a formula, and as a function that broadcasts over arrays."""

    _COMMAND = "closed_form"

    @cached_property
    def facts(self) -> dict[str, Any]:
        """All that `--to json` says of it: the model, the range, the errors and more."""
        facts: dict[str, Any] = json.loads(self.to("json"))
        return facts

    @property
    def worst_error(self) -> float:
        """The worst relative error over its range, and 0 for an exact polynomial."""
        return float(self.facts.get("worst_error", 0))

    @property
    def symbols(self) -> tuple[str, ...]:
        """The names of its arguments, in order."""
        return tuple(self.facts["symbols"])

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        """Its values, or a dictionary of them for several results. Give each of `symbols`.

        It warns of a value outside the range that its error is stated for.
        """
        values = self._values(arguments, named)
        is_exact = "worst_error" not in self.facts
        results = _expression.evaluate(self._tree, values, is_exact=is_exact, sums=self._sums)
        for name, (low, high) in self._ranges.items():
            if (stray := _expression.first_outside(values[name], low, high)) is not None:
                warn(
                    f"{name}={stray:.10g} is outside the law's range, {low:.10g} to {high:.10g}, "
                    "so its value may be far off or missing; ask for a wider `over`"
                )
        return results

    @cached_property
    def _ranges(self) -> dict[str, tuple[float, float]]:
        """For each variable, the values that every row of constants holds for."""
        rows, ranges = self.facts.get("rows", [self.facts]), {}
        variables = self.symbols[: len(self.facts.get("variables", ()))]
        for name, key in zip(variables, ["range", "dram_range"], strict=False):
            lows, highs = zip(*(map(float, row[key]) for row in rows), strict=True)
            ranges[name] = max(lows), min(highs)
        return ranges

    def _latex_lines(self) -> list[str]:
        lines = super()._latex_lines()
        if not (lines and self.worst_error):
            return lines
        spans = (f"{name} from {low:g} to {high:g}" for name, (low, high) in self._ranges.items())
        where = " and ".join(spans).replace("_", " ")
        error = rf"\text{{for {where}, with a worst error of }} {100 * self.worst_error:.3g}\%"
        return [*lines, rf"& \quad {error}"]
