"""`rotorlife init`: look at records and write a commented config."""

from __future__ import annotations

import argparse
import glob
import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotorlife.cli.column import add_reader
from rotorlife.cli.output import print_json, printable, warn
from rotorlife.errors import InputError
from rotorlife.readers.names import matching_files
from rotorlife.readers.runs import one_for_each_record

if TYPE_CHECKING:
    from rotorlife.records.guessing import Column
    from rotorlife.records.survey import Survey

UNKNOWN = "FILL_IN"

_TAIL = """
# The climate that the design is for. Records cannot tell it.
site:
  iec_class: IIB  # GUESS
  cut_in: 4  # GUESS, m/s
  cut_out: 25  # GUESS, m/s

# Spikes, flat lines, clipping, gaps and duplicates are rejected by default; records.csv gives the reasons.
# To keep only some of the rest:
# quality:
#   filters:
#     - {column: direction, sector: [200, 280]}

design:
  life_years: 20  # GUESS
  resistance: {distribution: weibull, cov: 0.7}  # GUESS: the scatter of coupons' lives, for all channels
  target_pf: [1.0e-2, 1.0e-3, 1.0e-4, 1.0e-5]

# Errors that no record can show. They enter the factors, service life and the safety factors alike.
uncertainty:
  load:
    gauge: {distribution: lognormal, mean: 1, cov: 0.03}  # GUESS: the gauges' calibration; none if simulated
    stress: {distribution: lognormal, mean: 1, cov: 0.10}  # GUESS: from load to stress
  wind_speed: {distribution: normal, mean: 1, cov: 0.02}  # GUESS: true over measured wind; none if simulated
  miner_sum: {distribution: lognormal, mean: 1, cov: 0.3}  # GUESS: for steel; laminates can fail far earlier

# For gamma_m in the format of IEC 61400-1, name your material's tests:
# safety_factors:
#   coupons: coupons.csv
#   annual_target_pf: 4.83e-4  # an annual beta of 3.3, which public sources give for edition 4

results: results
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    parser.add_argument("files", metavar="FILE", nargs="+", help="a few records, or a folder or glob of them")
    parser.add_argument(
        "-o",
        "--output",
        default="config.yaml",
        metavar="CONFIG",
        help="default: config.yaml; - only prints it",
    )
    parser.add_argument("--force", action="store_true", help="replace a config that is already there")
    add_reader(parser)


def run(args: argparse.Namespace) -> None:
    """Write the config, and print it."""
    from rotorlife.readers.source import ReadOptions
    from rotorlife.records.survey import survey

    paths, output = _paths(args.files), None if args.output == "-" else Path(args.output)
    if output and output.is_file() and output.stat().st_size:
        if output.suffix.lower() not in (".yaml", ".yml") or any(output.samefile(path) for path in paths):
            raise InputError(f"{output} exists and is not a config; choose another name with --output")
        if not args.force:
            raise InputError(
                f"{output} exists; choose another name with --output, or replace it with --force"
            )
    found = survey(paths, ReadOptions(reader=args.reader))
    text = draft(found, args.reader)
    if output:
        output.write_text(text, encoding="utf-8", errors="replace")
    if args.json:
        print_json(
            {"path": output and str(output), "columns": [each.name for each in found.columns], "config": text}
        )
    else:
        print(text, end="")
    warn(*found.warnings[:5], *[f"and {len(found.warnings) - 5} more such files"] * (len(found.warnings) > 5))
    for column in found.passed_over[:3]:
        seen = f"{column.low:.4g} to {column.high:.4g} {column.unit}".strip()
        warn(f"'{_plain(column.name)}' is named like the wind, but {seen} is no wind speed in m/s")
    if not found.time and found.record.size < 600:
        warn(f"{found.record.size} rows without a time may be ten-minute statistics; counting needs samples")
    if not (found.wind and found.loads):
        warn(
            f"no column looks like {'a load' if found.wind else 'the wind'}; replace {UNKNOWN} before running"
        )
    if output:
        print(f"Wrote {output}. Check each GUESS, then: rotorlife run {output}", file=sys.stderr)


def _paths(given: list[str]) -> list[str]:
    paths = []
    for name in given:
        matches = matching_files([os.path.join(glob.escape(name), "*") if os.path.isdir(name) else name])
        if not matches and os.path.isdir(name):  # a folder for each run
            matches = matching_files([os.path.join(glob.escape(name), "**", "*")])
        if not matches:
            raise InputError(f"{name}: there is no such file; name a record, or a folder or glob of records")
        paths += matches
    return list(dict.fromkeys(paths))


def draft(found: Survey, reader: str | None = None) -> str:
    """The config's text."""
    wind = [column.key for column in found.wind] or [UNKNOWN]
    matched = len(one_for_each_record(matching_files(found.patterns)))
    lines = [
        "# A draft by `rotorlife init`. Check every line marked GUESS.",
        "# Paths are relative to the folder that rotorlife is run in.",
        "#",
        f"# Columns found ({found.format}), by number, with the values seen:",
        *_listing(found.columns),
        "",
        "records:",
        f"  files: {_yaml(found.patterns)}  # GUESS: matches {matched:,} now",
        *([f"  reader: {_yaml([reader])}"] if reader else []),
        *_time_keys(found),
        f"  wind: {_yaml(wind)}  # GUESS: in m/s; a speed, or [u, v]",
    ]
    if found.sentinels:
        listed = ", ".join(f"{value:.10g}" for value in found.sentinels)
        lines.append(f"  missing: [{listed}]  # GUESS: these seem to stand for no sample")
    lines += ["", "channels:"]
    for name, column in found.loads.items() or [("load", None)]:
        lines += [
            f"  {name}:",
            f"    column: {_yaml([column.key if column else UNKNOWN])}  # GUESS",
            f"    sn_exponent: {4 if name == 'tower' else 10}  # GUESS: glass fibre 10, welded steel 4",
            *([f"    unit: {_yaml([column.unit])}"] if column and column.unit else []),
            "    # gain: 1.0  # if the column is a gauge's signal: load = gain x signal + offset",
            "    # offset: 0.0",
        ]
    return "\n".join([*lines, *_states(found)]) + "\n" + _TAIL


def _states(found: Survey) -> list[str]:
    from rotorlife.records.guessing import running_signal

    if not (signal := running_signal(found.columns)):
        return []
    column, above = signal
    return [
        "",
        "# Standstill, starts, stops and slow cycles join the damage. Keep their records in the campaign.",
        "states:",
        "  running:",
        f"    column: {_yaml([column.key])}  # GUESS",
        f"    above: {above:f}".rstrip("0").rstrip(".")
        + "  # GUESS: above idling, and below the least in production",
        "  # availability: 0.97  # by default as in the campaign",
        "  # Simulations of production show none of these, and are flagged until you add their files:",
        '  # parked_files: "dlc64/*"',
        '  # events: {start: {files: "dlc31/*", per_year: 1000}, stop: {files: "dlc41/*", per_year: 1000}}',
        "  # slow_cycles: false",
    ]


def _listing(columns: list[Column]) -> list[str]:
    labels = [
        _plain(each.name + (f" ({each.unit})" if each.unit and each.name[-1:] not in "])" else ""))
        for each in columns
    ]
    width = min(max(map(len, labels)), 50)
    spans = [f"{each.low:.5g} to {each.high:.5g}" if each.low <= each.high else "" for each in columns]
    return [f"# {at + 1:4d}  {label:<{width}}  {spans[at]}".rstrip() for at, label in enumerate(labels)]


def _time_keys(found: Survey) -> list[str]:
    import numpy as np

    clock, size = found.record.clock, found.record.size
    if not found.time:
        return [f"  sample_rate: {max(size / 600, 1):.3g}  # GUESS, in Hz: no column looks like a time"]
    kind = {"elapsed": "seconds", "clock": "a clock", "dated": "dates"}[clock.kind]
    times = clock.times(size)
    span = float(times[-1] - times[0]) + clock.step
    coarse = 2 * np.count_nonzero(np.diff(times)) <= size
    rate = size / span if coarse else 1 / clock.step
    lines = [f"  time: {_yaml(found.time)}  # GUESS: {kind}, {rate:.4g} Hz, {span:,.0f} s in a file"]
    if coarse:
        lines.append(f"  sample_rate: {rate:.3g}  # GUESS, in Hz: several rows have each time")
    if clock.doubt:
        lines.append(
            "  # date_order: dmy  # or mdy. The dates could be either, so they are not used until you say."
        )
    if rate < 1 / 3:
        lines.append(
            "  # time_unit: ms  # The rate is too slow for loads, unless the time is not in seconds."
        )
    return lines


def _plain(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in printable(text))


def _yaml(values: list[Any]) -> str:
    """One quoted text, or a list of several. JSON is YAML, and keeps any name a name."""
    quoted = ", ".join(json.dumps(value, ensure_ascii=not value.isprintable()) for value in values)
    return quoted if len(values) == 1 else f"[{quoted}]"
