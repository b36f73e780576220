"""The sample that the options of `rotorlife fit` describe."""

import argparse
import re

import numpy as np

from rotorlife.analysis.sample import Sample, calendar_years, sample_of
from rotorlife.cli.column import countable, read_column, read_options
from rotorlife.errors import InputError, located
from rotorlife.readers.reading import read_record

_LARGEST = 1e30


def read_sample(args: argparse.Namespace) -> Sample:
    """Read the column, and take its values, ranges or maxima."""
    values = read_column(args, _LARGEST)
    annual = str(args.maxima).lower() == "annual"
    if args.time and not annual:
        raise InputError("--time serves only --maxima annual. Add that, or leave it out.")
    screened = countable(values, args) if args.ranges else None
    blocks = _years(args) if annual else _blocks(args.maxima, values.size) if args.maxima else None
    with located(args.file):
        label = f"column '{args.column}'"
        return sample_of(
            values, label, ranges_of=screened, blocks=blocks, annual=annual, threshold=args.threshold
        )


def _blocks(word: str, size: int) -> np.ndarray:
    if not re.fullmatch(r"0*[1-9][0-9]{0,11}", word):
        raise InputError(f"--maxima takes `annual` or a whole number of rows, not '{word}'.")
    return np.arange(size) // int(word) + 1.0


def _years(args: argparse.Namespace) -> np.ndarray:
    """Each row's calendar year, from a column of dates or of years."""
    name, cause = args.time or "1", ""
    try:
        record = read_record(args.file, [args.column], [name], read_options(args), dated=True)
    except InputError as error:
        cause = f" ({error})"
    else:
        if record.clock.fault:
            cause = f" ({record.clock.fault})"
        elif (years := calendar_years(record.clock, record.size)) is not None:
            return years
    raise InputError(
        f"{args.file}: column '{name}' does not hold a date or a year in every row{cause}. Name one that "
        "does with --time, or give --maxima a number of rows."
    )
