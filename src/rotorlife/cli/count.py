"""`rotorlife count`: rainflow-count one column of a file."""

import argparse
from typing import Any

from rotorlife.cli.column import add_read_options, countable, read_column, read_options
from rotorlife.cli.output import print_json, print_table, warn
from rotorlife.errors import InputError

_MOST_ROWS = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = parser.add_argument
    add("file", metavar="FILE", help="a record in any format that rotorlife reads")
    add("--column", required=True, metavar="NAME", help="the column's name, or its number counted from 1")
    add(
        "--residue",
        choices=("half", "closed", "none"),
        default="half",
        help="the residue rule (default: half)",
    )
    add("--classes", type=int, metavar="K", help="count with fatpack, after rounding to K classes")
    add("--racetrack", type=float, default=0.0, metavar="WIDTH", help="first remove ranges smaller than this")
    add(
        "--sn-exponent",
        type=float,
        nargs="+",
        default=[3, 4, 6, 8, 10, 12],
        metavar="M",
        help="slopes of the DELs",
    )
    add(
        "--n-eq", type=float, metavar="N", help="equivalent cycles of the DELs (default: the seconds, else 1)"
    )
    add("--time", metavar="NAME", help="the time column (default: one whose name says so)")
    add_read_options(parser)
    add("--all", action="store_true", help=f"list every cycle, not only the {_MOST_ROWS} largest")


def run(args: argparse.Namespace) -> None:
    """Count the whole file as one series, and print its cycles and damage-equivalent ranges."""
    import numpy as np

    from rotorlife.cycles import rainflow

    values, seconds = _read(args)
    cycles = rainflow(values, args.residue, classes=args.classes, racetrack=args.racetrack)
    n_eq = (seconds or 1.0) if args.n_eq is None else args.n_eq
    dels = [
        {"sn_exponent": m, "n_eq": n_eq, "del": cycles.equivalent_range(m, n_eq)} for m in args.sn_exponent
    ]
    order = np.argsort(-cycles.ranges, kind="stable")[: None if args.all else _MOST_ROWS]
    shown = slice(None) if args.json else order
    columns = (cycles.ranges[shown].tolist(), cycles.means[shown].tolist(), cycles.counts[shown].tolist())
    rows = [dict(zip(("range", "mean", "count"), row, strict=True)) for row in zip(*columns, strict=True)]
    if args.json:
        return print_json({"cycles": rows, "dels": dels})
    title = f"{cycles.counts.sum():,.1f} cycles in {values.size:,} samples (residue: {args.residue})"
    if order.size < cycles.ranges.size:
        title += f"; the {order.size} largest, as --all lists them all"
    print_table(rows, ("range", "mean", "count"), title)
    print()
    rate = ", at 1 Hz" if seconds and args.n_eq is None else ""
    return print_table(dels, title=f"Damage-equivalent ranges, (sum of count x range^m / n_eq)^(1/m){rate}")


def _read(args: argparse.Namespace) -> tuple[Any, float | None]:
    """The column with its gaps bridged, and its duration if the file has a time."""
    from rotorlife.records.screening import LARGEST

    values = read_column(args, LARGEST)
    seconds, step = _duration(args)
    screened = countable(values, args, step)
    if screened.bridged:
        warn(f"{screened.bridged:,} missing samples of '{args.column}' were bridged with straight lines.")
    if screened.problem:
        warn(f"a run would reject this record ({screened.problem}). It is counted as it is.")
    return screened.values, seconds


def _duration(args: argparse.Namespace) -> tuple[float | None, float | None]:
    from rotorlife.readers.reading import open_source, read_record
    from rotorlife.readers.source import File, explained
    from rotorlife.readers.text.encoding import naming
    from rotorlife.records.guessing import time_columns
    from rotorlife.records.segments import span_of

    options = read_options(args)
    with naming(args.file), explained(args.file):
        time = [args.time] if args.time else time_columns(open_source(File.at(args.file), options).names)
    if not time:
        return None, None
    try:
        return span_of(read_record(args.file, [args.column], time, options), max_gap_seconds=2.0)
    except InputError as error:
        if args.time:
            raise InputError(f"{args.file}: {error}") from None
        warn(f"the time in '{time[0]}' was not used, so the DELs are not per second ({error}).")
        return None, None
