"""A user's bound in n and N = 1/eps, such as N*log2(N)**2. It is parsed, and never run as code."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping

from harness.common.errors import HarnessError

# This also bounds the depth of nesting.
_LONGEST = 200
_VARIABLES = ("n", "N", "eps")
_FUNCTIONS: Mapping[str, Callable[[float], float]] = {
    "log": math.log,
    "ln": math.log,
    "log2": math.log2,
    "log10": math.log10,
    "sqrt": math.sqrt,
}
_EXTREMES = {"min": min, "max": max}
_NAMES = (*_VARIABLES, *_FUNCTIONS, *_EXTREMES)
# All is in floats, so a huge power overflows at once.
_OPERATORS: Mapping[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_OFFER = "use numbers, + - * / **, and " + ", ".join(_NAMES)
# Python's parser warns of some of what this leaves out, such as 1if or a string's escapes.
_TOKENS = re.compile(r"(?:[ (),*/+-]|[A-Za-z_]\w*+|(?>[\d.]+(?:[eE][+-]?\d+)?)(?!\w))*+", re.ASCII)

_Term = Callable[[Mapping[str, float]], float]


class Formula:
    """Its value must be positive. Any mistake raises a `HarnessError`.

    >>> Formula("n + N*log2(N)**2")(n=10, eps=1 / 8)
    82.0
    """

    def __init__(self, text: object) -> None:
        if not isinstance(text, str):
            raise HarnessError(f'a formula must be text such as "N*log2(N)", not {text!r:.60}')
        self.text = " ".join(text.split())
        if len(self.text) > _LONGEST:
            raise self._error(
                f"is too long or too deeply nested; it may have {_LONGEST} characters"
            )
        source = self.text.replace("^", "**")
        try:
            if not _TOKENS.fullmatch(source):
                raise SyntaxError
            self._term = self._parsed(ast.parse(source, mode="eval").body)
        except SyntaxError:
            raise self._error(f"is not arithmetic; {_OFFER}") from None

    def __str__(self) -> str:
        return self.text

    def __call__(self, n: float, eps: float) -> float:
        try:
            value = self._term({"n": n, "N": 1 / eps if eps else math.inf, "eps": eps})
        except ZeroDivisionError:
            fault = "divides by zero"
        except OverflowError:
            fault = "is too large"
        except ValueError:
            fault = "is undefined"
        else:
            if 0 < value < math.inf:
                return value
            fault = f"must be positive and finite, but is {value:g}"
        raise self._error(f"{fault} at n = {n:g}, eps = {eps:g}")

    def _parsed(self, node: ast.expr) -> _Term:
        match node:
            case ast.Constant(int() | float() as number) if not isinstance(number, bool):
                return lambda _: float(number)
            case ast.Name(name) if name in _VARIABLES:
                return lambda at: at[name]
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                term, factor = self._parsed(operand), -1 if isinstance(sign, ast.USub) else 1
                return lambda at: factor * term(at)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                first, second = self._parsed(left), self._parsed(right)
                return lambda at: _OPERATORS[type(sign)](first(at), second(at))
            case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
                term = self._parsed(argument)
                return lambda at: _FUNCTIONS[name](term(at))
            case ast.Call(ast.Name(name), [_, _, *_] as arguments, []) if name in _EXTREMES:
                terms = [*map(self._parsed, arguments)]
                return lambda at: _EXTREMES[name](term(at) for term in terms)
            case ast.Name(name) | ast.Call(ast.Name(name)) if name not in _NAMES:
                raise self._error(f"has the unknown name {name!r}; {_OFFER}")
        raise SyntaxError

    def _error(self, fault: str) -> HarnessError:
        return HarnessError(f"the formula {self.text!r:.60} {fault}")
