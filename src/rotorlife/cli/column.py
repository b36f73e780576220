"""One column of one file, as `rotorlife count` and `rotorlife fit` read it."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from rotorlife.errors import InputError

if TYPE_CHECKING:
    import numpy as np

    from rotorlife.readers.source import ReadOptions
    from rotorlife.records.screening import Screened

_ASSUMED_STEP = 0.1  # seconds between samples that have no time
_FEWEST_TO_JUDGE = 100  # samples; a shorter series is an example, not a record


def add_read_options(parser: argparse.ArgumentParser) -> None:
    """The options for what a file may not say about itself."""
    add = parser.add_argument
    add("--missing", nargs="+", default=[], metavar="VALUE", help="numbers or words that stand for no sample")
    add("--decimal", choices=(".", ","), default="auto", help="the decimal mark, if the file leaves it open")
    add("--header-line", type=_line, metavar="N", help="the line that has the names, if the guess is wrong")
    add_reader(parser)


def _line(text: str) -> int:
    if not (text.isdecimal() and len(text) < 7 and int(text) > 0):
        raise argparse.ArgumentTypeError("give a line's number, counted from 1")
    return int(text)


def add_reader(parser: argparse.ArgumentParser) -> None:
    """The option for a user's own reader."""
    parser.add_argument(
        "--reader", metavar="FILE.py", help="your own reader, as the config's `records.reader`"
    )


def read_options(args: argparse.Namespace) -> ReadOptions:
    """Those options as the readers take them."""
    from rotorlife.readers.source import ReadOptions
    from rotorlife.readers.text import numbers

    missing = tuple(word if (value := numbers.number(word, ".")) is None else value for word in args.missing)
    return ReadOptions(
        missing=missing, decimal=args.decimal, header_line=args.header_line, reader=args.reader
    )


def read_column(args: argparse.Namespace, largest: float) -> np.ndarray:
    """The column, with NaN for missing samples. Values as large as `largest` are refused."""
    import numpy as np

    from rotorlife.readers.reading import read_columns

    values = read_columns(args.file, [args.column], read_options(args))[args.column]
    where = f"{args.file}: column '{args.column}'"
    if np.isnan(values).all():
        raise InputError(f"{where} has no samples; choose another column or file")
    if np.nanmax(np.abs(values)) >= largest:
        raise InputError(f"{where} has values beyond {largest:g}; list them in --missing")
    return values


def countable(values: np.ndarray, args: argparse.Namespace, step: float | None = None) -> Screened:
    """The column with a few short gaps bridged, as in a run. Its `problem` is why a run would reject it."""
    from rotorlife.records.screening import Screen, screen

    screened = screen(values, step or _ASSUMED_STEP, Screen(), args.column)
    if screened.summary is None:
        raise InputError(
            f"{args.file}: {screened.problem}, which may hide a cycle; fill or remove those rows"
        )
    return screened if values.size >= _FEWEST_TO_JUDGE else screened._replace(problem="")
