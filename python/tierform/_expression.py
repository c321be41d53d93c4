"""The library's `sympy` export as a SymPy object, or as a value in NumPy.

The text is parsed and never run: names become symbols, and only the functions here are called.
The derived formula's sums are no expressions, so those come from the library's `python` export.
"""

import ast
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

# The derived formula's sums. Each takes the settings for reads and for writes, and DRAM's pages.
SUMS = ("derived_nvm_reads", "derived_nvm_writes", "derived_promotions")

# What builds each function, and also `Symbol`, `Add`, and `number` from a Fraction or infinity.
Algebra = Mapping[str, Callable[..., Any]]

OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
}
SYMPY_FUNCTIONS = (
    "Abs Add And Derivative Max Min Piecewise Subs Symbol binomial exp factorial floor log sqrt"
)


def parse(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def build(node: ast.expr | None, algebra: Algebra) -> Any:
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            # In a loop, for a sum nests as deep as it is long.
            terms = []
            while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
                term = build(node.right, algebra)
                terms.append(term if isinstance(node.op, ast.Add) else -term)
                node = node.left
            return algebra["Add"](build(node, algebra), *reversed(terms))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return OPERATORS[type(op)](build(left, algebra), build(right, algebra))
        case ast.UnaryOp(ast.USub(), operand):
            return -build(operand, algebra)
        case ast.Constant(str() | bool() as value):
            return value
        case ast.Constant(number):
            # A decimal is exported as the shortest that gives its float, and `repr` does the same.
            return algebra["number"](Fraction(repr(number)))
        case ast.Name("oo"):
            return algebra["number"](float("inf"))
        case ast.Name(name):
            return algebra["Symbol"](name)
        case ast.Call(ast.Name(name), arguments) if name in algebra:
            return algebra[name](*(build(argument, algebra) for argument in arguments))
        case ast.Tuple(items):
            return tuple(build(item, algebra) for item in items)
        case ast.Dict(keys, values):
            pairs = zip(keys, values, strict=True)
            return {build(key, algebra): build(value, algebra) for key, value in pairs}
    raise NotImplementedError(f"an export holds {node and ast.unparse(node)}")


def sums(tree: ast.expr, code: Callable[[], str]) -> Algebra:
    """The sums that an expression calls, as functions of arrays. `code` gives its Python."""
    called = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}.intersection(SUMS)
    if not called:
        return {}
    import numpy

    scope: dict[str, Any] = {}
    exec(code(), scope)
    return {name: numpy.vectorize(scope[f"_{name}"], otypes=[float]) for name in called}


def first_outside(values: Any, low: float, high: float) -> float | None:
    import numpy

    flat = numpy.asarray(values, float).ravel()
    return next(iter(flat[(flat < low) | (flat > high)].tolist()), None)


def to_sympy(tree: ast.expr, sums: Algebra | None = None) -> Any:
    import sympy
    from sympy.utilities.lambdify import implemented_function

    def with_values(function: Callable[..., Any]) -> Callable[..., Any]:
        # SymPy wants a number for numbers, and not an array with no dimensions.
        return lambda *arguments: function(*arguments)[()]

    algebra = {name: getattr(sympy, name) for name in SYMPY_FUNCTIONS.split()}
    for name, function in (sums or {}).items():
        algebra[name] = implemented_function(name, with_values(function))
    return build(tree, algebra | {"number": lambda number: sympy.sympify(number, strict=True)})


def evaluate(
    tree: ast.expr, values: Mapping[str, Any], *, is_exact: bool, sums: Algebra | None = None
) -> Any:
    """Floats in the shape that the values broadcast to, or a dictionary of those.

    `is_exact` works in fractions, for a polynomial whose terms cancel.
    """
    import numpy

    arrays = {name: numpy.asarray(value, float) for name, value in values.items()}
    shape = numpy.broadcast_shapes(*(array.shape for array in arrays.values()))
    if is_exact:
        arrays = {name: numpy.frompyfunc(Fraction, 1, 1)(own) for name, own in arrays.items()}

    def piecewise(*cases: tuple[Any, Any]) -> Any:
        return numpy.select([numpy.asarray(case[1]) for case in cases], [case[0] for case in cases])

    def shaped(result: Any) -> Any:
        if isinstance(result, dict):
            return {name: shaped(own) for name, own in result.items()}
        return numpy.full(shape, result, float)[()]

    algebra: Algebra = {
        "number": Fraction if is_exact else numpy.float64,
        "Symbol": arrays.__getitem__,
        "Add": lambda *terms: reduce(operator.add, terms),
        "Piecewise": piecewise,
        "And": numpy.logical_and,
        "Abs": numpy.abs,
        "Min": numpy.minimum,
        "Max": numpy.maximum,
        **{name: getattr(numpy, name) for name in ("exp", "floor", "log", "sqrt")},
        **(sums or {}),
    }
    # Every case of a piecewise formula is computed, also where it does not hold.
    with numpy.errstate(all="ignore"):
        return shaped(build(tree, algebra))
