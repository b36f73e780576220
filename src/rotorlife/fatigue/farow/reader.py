"""Read a FAROW 1.1 input file (Veers et al. 1994, SAND94-2460, chapter 3)."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rotorlife.errors import InputError
from rotorlife.fatigue.farow.blocks import Block, Line, split_blocks
from rotorlife.fatigue.farow.case import Case, Correlated, Parameter, keyword_of, life_range, require_all
from rotorlife.readers.text.encoding import read_text

# Table 3.1.
CODES = {
    0: ("constant", ("value",)),
    1: ("normal", ("mean", "std")),
    2: ("lognormal", ("mean", "std")),
    3: ("weibull", ("mean", "std")),
    4: ("hermite", ("mean", "std", "skewness", "kurtosis")),
    5: ("normal", ("mean", "cov")),
    6: ("lognormal", ("mean", "cov")),
    7: ("weibull", ("mean", "cov")),
    8: ("uniform", ("low", "high")),
    9: ("triangular", ("low", "high", "mode")),
}

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([ED][-+]?[0-9]+)?", re.IGNORECASE)
_NO_COMMENTS = "Comments must stand outside the blocks."


def read_case(path: str | Path) -> Case:
    """Read an input file of FAROW (Veers et al. 1994, SAND94-2459).

    Args:
        path: A file in the 1994 format, with its *START_DIST block.

    Returns:
        The case, for `analyse`. Its numbers keep the file's units, and `warnings` says what was doubtful.
    """
    return parse_case(read_text(path), str(path))


def parse_case(text: str, source: str = "input") -> Case:
    """The case in the text of such a file; `source` names it in messages."""
    blocks, warnings = split_blocks(text, source)
    if "DIST" not in blocks:
        raise InputError(
            f"{source}: no *START_DIST block, so this is not a FAROW input. "
            "A case in YAML needs a name that ends in .yaml."
        )
    empty = Block(source)
    parameters = _parameters(blocks["DIST"], warnings)
    correlations = tuple(_correlation(line, warnings) for line in blocks.get("CORRELATION", empty).lines)
    other = _settings(blocks.get("OTHER", empty), ("RELAX", "NSIM", "SEED"))
    answer = [word.upper() for line in blocks.get("SENSITIVITY", empty).lines for word in line.words][:1]
    if answer not in ([], ["YES"], ["NO"]):
        warnings.append(f"{blocks['SENSITIVITY'].where}: anything but YES turns the sensitivities off.")
    return Case(
        source,
        parameters,
        correlations,
        lives=_lives(blocks.get("LIFETIME", empty)),
        relax=other.get("RELAX", 0.0),
        nsim=int(other.get("NSIM", 0)),
        seed=int(other.get("SEED", 1)),
        sensitivity=answer == ["YES"],
        warnings=tuple(warnings),
    )


@contextmanager
def _at(where: str, after: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error} {after}".rstrip()) from None


def _number(word: str) -> float:
    value = float(word.upper().replace("D", "E")) if _NUMBER.fullmatch(word) else math.nan
    if not math.isfinite(value):
        raise InputError(f"{word[:40]!r} is not a number that can be used. Write one as 0.5, 5E21 or 5D21.")
    return value


def _numbers(line: Line, skip: int, names: tuple[str, ...], warnings: list[str]) -> list[float]:
    """The numbers after the first `skip` words. Like Fortran, read no further than they go."""
    words, rest = line.words[skip : skip + len(names)], line.words[skip + len(names) :]
    numbers = [_number(word) for word in words]
    if len(numbers) < len(names):
        raise InputError(f"needs {', '.join(names)}; found {len(numbers)} of these {len(names)} numbers.")
    if rest and _NUMBER.fullmatch(rest[0]):
        if re.search(r"\d,\d", line.text) and (re.search(r"\d\s+[-+.\d]", line.text) or _number(rest[0])):
            raise InputError("too many numbers: a comma separates values. Write decimals with a point.")
        if all(_NUMBER.fullmatch(word) and _number(word) == 0 for word in rest):
            return numbers
    if rest:
        warnings.append(
            f"{line.where}: {' '.join(rest)[:40]!r} is ignored; the line ends at its {names[-1]}."
        )
    return numbers


def _parameters(block: Block, warnings: list[str]) -> dict[str, Parameter]:
    parameters: dict[str, Parameter] = {}
    for line in block.lines:
        with _at(line.where, _NO_COMMENTS):
            keyword = keyword_of(line.words[0])
        with _at(f"{line.where}: {keyword}"):
            if keyword in parameters:
                raise InputError("is given twice. Keep one.")
            code = _number(line.words[1]) if len(line.words) > 1 else None
            if code not in CODES:
                raise InputError("the keyword must be followed by a distribution code from 0 to 9.")
            family, names = CODES[int(code)]
            given = dict(zip(names, _numbers(line, 2, names, warnings), strict=True))
            parameters[keyword] = Parameter(family, given, line.where, int(code))
        if given.get("cov") and given["mean"] == 0:
            warnings.append(
                f"{line.where}: a COV of a zero mean is no spread, so {keyword} is the constant 0."
            )
    require_all(parameters, f"{block.where}: in the DIST block")
    return parameters


def _correlation(line: Line, warnings: list[str]) -> Correlated:
    with _at(line.where, _NO_COMMENTS):
        keywords = [keyword_of(word) for word in line.words[:2]]
        if len(line.words) < 3:
            raise InputError("a correlation is two keywords and a number.")
    with _at(line.where):
        (value,) = _numbers(line, 2, ("correlation",), warnings)
    return Correlated(keywords[0], keywords[1], value, line.where)


def _settings(block: Block, names: tuple[str, ...]) -> dict[str, float]:
    """Each name is followed by its value, on the same line or the next."""
    words = iter([(word, line.where) for line in block.lines for word in line.words])
    settings: dict[str, float] = {}
    for word, where in words:
        name = word.upper()
        if name not in names:
            remedy = "Write decimals with a point." if _NUMBER.fullmatch(word) else _NO_COMMENTS
            raise InputError(f"{where}: expected one of {', '.join(names)}, not {word[:40]!r}. {remedy}")
        given, where = next(words, ("", where))
        with _at(f"{where}: {name}"):
            if name in settings:
                raise InputError("is given twice. Keep one.")
            if given.upper() in ("", *names):
                raise InputError("has no value. Put one after it, or on the next line.")
            settings[name] = value = _number(given)
            if name == "RELAX" and not 0 <= value <= 1:
                raise InputError(f"must be from 0 to 1, not {given}.")
            if name in ("NSIM", "SEED") and (value < 0 or not value.is_integer()):
                raise InputError(f"must be a whole number, 0 or more, not {given}.")
    return settings


def _lives(block: Block) -> tuple[float, ...]:
    names = ("MIN", "MAX", "STEP")
    given = _settings(block, names)
    with _at(block.where):
        if given and (missing := [name for name in names if name not in given]):
            raise InputError(f"the LIFETIME block lacks {' and '.join(missing)}. Give MIN, MAX and STEP.")
        return life_range(*(given[name] for name in names)) if given else ()
