"""Arithmetic on columns. The text is parsed here and never reaches Python; parsing imports no numpy."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NoReturn

from rotorlife.errors import InputError

LONGEST, DEEPEST, HIGHEST_POWER, LARGEST = 4000, 30, 64, 1e60

# Each takes `math` or `numpy` first, so that constants are worked out without numpy.
_ONE: dict[str, Callable[..., Any]] = {
    **{
        name: lambda lib, x, name=name: getattr(lib, name)(x)
        for name in "sqrt exp log log10 sin cos tan asin acos atan radians degrees".split()  # noqa: SIM905
    },
    **{f"{name}d": lambda lib, x, f=name: getattr(lib, f)(lib.radians(x)) for name in ("sin", "cos", "tan")},
    **{
        f"{name}d": lambda lib, x, f=name: lib.degrees(getattr(lib, f)(x))
        for name in ("asin", "acos", "atan")
    },
    "abs": lambda _, x: abs(x),
    "sign": lambda _, x: 1.0 * (x > 0) - 1.0 * (x < 0),
}
_TWO: dict[str, Callable[..., Any]] = {
    "atan2": lambda lib, y, x: lib.atan2(y, x),
    "atan2d": lambda lib, y, x: lib.degrees(lib.atan2(y, x)),
    "hypot": lambda lib, x, y: lib.hypot(x, y),
    "min": lambda lib, x, y: getattr(lib, "minimum", min)(x, y),
    "max": lambda lib, x, y: getattr(lib, "maximum", max)(x, y),
}
FUNCTIONS = (*_ONE, *_TWO)
_SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "%": operator.mod}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **_ONE,
    **_TWO,
    **{sign: lambda _, x, y, f=f: f(x, y) for sign, f in _SIGNS.items()},
    "^": lambda lib, x, y: lib.pow(x, y),
}
_TURNS = {name + d: turn for name in ("sin", "cos", "tan") for d, turn in (("", math.tau), ("d", 360.0))}
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)
    |(?P<quoted>`(?:[^`]|``)+`|'(?:[^']|'')+'|"(?:[^"]|"")+")|(?P<sign>\*\*|\S))""",
    re.VERBOSE,
)
_QUOTE = "put a column's name in backticks if it has spaces, dots or signs, as in `Tower Mx [kNm]`"

Step = float | str | tuple[str, int]  # a number, a column, or an operation on so many earlier values


@dataclass(frozen=True)
class Expression:
    """A parsed expression, as steps in postfix order.

    `angles` are the columns whose sine, cosine or tangent is taken, each with a full turn in its own unit.
    """

    steps: tuple[Step, ...]
    angles: Mapping[str, float]

    @property
    def columns(self) -> list[str]:
        """The columns that it reads."""
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    def __call__(self, columns: Mapping[str, Any]) -> Any:
        """Its value at each sample; NaN or infinite where it has none."""
        import numpy as np

        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, tuple):
                    name, count = step
                    stack[-count:] = [_OPERATIONS[name](np, *stack[-count:])]
                else:
                    stack.append(columns[step] if isinstance(step, str) else step)
        return stack[0]


@lru_cache(maxsize=256)
def parse(text: str) -> Expression:
    """Parse numbers, columns, + - * / % ^ (or **), brackets, `pi` and FUNCTIONS. All else is refused."""
    if len(text) > LONGEST:
        raise InputError(f"the expression has over {LONGEST} characters; shorten it")
    parser = _Parser(text)
    whole = parser.sum(0)
    if parser.token:
        parser.refuse(f"did not expect '{parser.token}'", f"an operator may be missing; {_QUOTE}")
    if whole.value is not None:
        raise InputError("the expression names no column, so it has no cycles; add one")
    return Expression(whole.steps, parser.angles)


@dataclass(frozen=True)
class _Term:
    steps: tuple[Step, ...]
    value: float | None = None  # of a constant
    slopes: Mapping[str, float] = field(default_factory=dict)  # by the columns that it is linear in
    power: float = 1.0  # the product of the exponents on the way to its deepest column


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self._tokens = _TOKEN.finditer(text.rstrip())
        self.angles: dict[str, float] = {}
        self.kind = self.token = ""
        self.take()

    def take(self) -> str:
        taken, found = self.token, next(self._tokens, None)
        self.kind = str(found.lastgroup) if found else ""
        self.token = found[self.kind] if found else ""
        if self.token == "\N{MINUS SIGN}":
            self.token = "-"
        self._where = f"at character {found.start(self.kind) + 1}" if found else "at its end"
        return taken

    def refuse(self, cause: str, remedy: str) -> NoReturn:
        raise InputError(f"the expression cannot be used: {cause[:80]}, {self._where}; {remedy}")

    def sum(self, depth: int) -> _Term:
        term = self._product(depth)
        while self.token in ("+", "-"):
            term = self._apply(self.take(), term, self._product(depth))
        return term

    def _product(self, depth: int) -> _Term:
        term = self._signed(depth)
        while self.token in ("*", "/", "%"):
            term = self._apply(self.take(), term, self._signed(depth))
        return term

    def _signed(self, depth: int) -> _Term:
        """-a^b is -(a^b), and a^b^c is a^(b^c)."""
        if depth > DEEPEST:
            self.refuse(f"it is nested over {DEEPEST} deep", "simplify it")
        if self.token in ("+", "-"):
            return self._apply("*", self._number(float(self.take() + "1")), self._signed(depth + 1))
        base = self._atom(depth)
        if self.token not in ("^", "**"):
            return base
        self.take()
        return self._apply("^", base, self._signed(depth + 1))

    def _atom(self, depth: int) -> _Term:
        if self.token == "(":
            return self._bracketed(depth, 1, "a bracket")[0]
        if self.kind in ("", "sign"):
            self.refuse("a number or a column is missing", _QUOTE)
        kind, name = self.kind, self.take()
        if kind == "number" or (name == "pi" and self.token != "("):
            return self._number(math.pi if name == "pi" else float(name))
        if kind == "quoted":
            name = name[1:-1].replace(2 * name[0], name[0])
        elif self.token == "(":
            if (known := name.lower()) not in FUNCTIONS:
                close = get_close_matches(known, FUNCTIONS, n=1)
                remedy = f"did you mean '{close[0]}'?" if close else f"there are {', '.join(FUNCTIONS)}"
                self.refuse(f"there is no function '{name}'", remedy)
            return self._apply(known, *self._bracketed(depth, 1 if known in _ONE else 2, known))
        return _Term((name,), slopes={name: 1.0})

    def _bracketed(self, depth: int, count: int, owner: str) -> list[_Term]:
        terms: list[_Term] = []
        while not terms or self.token == ",":
            self.take()
            terms.append(self.sum(depth + 1))
        if self.token != ")":
            self.refuse("a ')' or an operator is missing", _QUOTE)
        if len(terms) != count:
            self.refuse(f"{owner} takes {count} value{'s' * (count > 1)}", "write decimals with a point")
        self.take()
        return terms

    def _number(self, value: float) -> _Term:
        if not abs(value) < LARGEST:
            self.refuse(f"a number in it is undefined or beyond {LARGEST:g}", "correct it")
        return _Term((value,), value)

    def _apply(self, name: str, *terms: _Term) -> _Term:
        power, last = max(term.power for term in terms), terms[-1].value
        if name == "^" and last is not None and (power := power * max(abs(last), 1)) > HIGHEST_POWER:
            self.refuse(f"it has a power beyond {HIGHEST_POWER}", "write a large number as 1e9")
        if name in ("/", "%") and last == 0:
            self.refuse("it divides by zero", "correct it")
        if all(term.value is not None for term in terms):
            try:
                value = _OPERATIONS[name](math, *(term.value for term in terms))
            except (ArithmeticError, ValueError):
                value = math.nan
            return self._number(value)
        if name in _TURNS:
            for column, slope in terms[0].slopes.items():
                turn = _TURNS[name] / abs(slope) if slope else _TURNS[name]
                self.angles[column] = max(self.angles.get(column, 0.0), turn)
        steps = (*(step for term in terms for step in term.steps), (name, len(terms)))
        return _Term(steps, None, _slopes(name, terms[0], terms[-1]), power)


def _slopes(name: str, first: _Term, last: _Term) -> dict[str, float]:
    """How a result changes with each column that it is linear in. That tells the unit of an angle."""
    if name in ("+", "-"):
        return {
            column: _SIGNS[name](first.slopes.get(column, 0.0), last.slopes.get(column, 0.0))
            for column in (*first.slopes, *last.slopes)
        }
    if name == "*" and first.value is not None:
        first, last = last, first
    if name in ("radians", "degrees"):
        return {column: _ONE[name](math, slope) for column, slope in first.slopes.items()}
    if name in ("*", "/") and last.value is not None:
        return {column: _SIGNS[name](slope, last.value) for column, slope in first.slopes.items()}
    return dict(first.slopes) if name == "%" else {}
