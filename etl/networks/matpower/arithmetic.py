"""Works out the plain arithmetic that case files hold. It knows a few functions and no more."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping

_LONGEST = 200
_ALLOWED = re.compile(r"[\w\s.+\-*/^()]+", re.ASCII)
_CONSTANTS = {"Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan, "pi": math.pi}
_FUNCTIONS = {name: getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "acos", "asin")}
_OPERATORS: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}


def evaluate(text: str, variables: Mapping[str, float], *, product_only: bool = False) -> float:
    """Raise ValueError for anything but arithmetic, or for a sum if `product_only`."""
    if len(text) > _LONGEST or not _ALLOWED.fullmatch(text) or re.search(r"\*\*|\d_\d", text):
        raise ValueError(text)
    try:
        tree = ast.parse(text.strip().replace("^", "**"), mode="eval").body
        if product_only and isinstance(tree, ast.BinOp) and type(tree.op) in (ast.Add, ast.Sub):
            raise ValueError(text)
        return _value(tree, {**_CONSTANTS, **variables})
    except (SyntaxError, SyntaxWarning, ArithmeticError) as error:
        raise ValueError(text) from error


def _value(node: ast.expr, variables: Mapping[str, float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.Name(id=name) if name in variables:
            return variables[name]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _value(operand, variables) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(op=ast.Pow(), right=ast.BinOp(op=ast.Pow())):
            pass  # MATLAB and Python take a chain of powers from opposite ends
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(left, variables), _value(right, variables))
        case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
            return float(_FUNCTIONS[name](_value(argument, variables)))
    raise ValueError(ast.dump(node))
