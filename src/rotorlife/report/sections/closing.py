"""The sections on the run itself: warnings, rejected records, settings and provenance."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
import xxhash

from rotorlife.flags import RIVALS, catalogue
from rotorlife.flags.load_model import FEW_RECORDS
from rotorlife.flags.records import RECORDS_REJECTED
from rotorlife.report.blocks import Block, Cell, Column, Fold, Note, Section, Table, table_of
from rotorlife.report.results import RunTables
from rotorlife.report.wording import abridged, count, counted, listed, number

_MOST_REJECTED, _MOST_INPUTS, _MOST_ITEMS, _MOST_MISSING = 100, 20, 40, 5
# Warnings on these subjects are folded away. Those on extreme loads also stand beside their table.
_FOLDED = {RIVALS: "Load models that were not selected", "extremes": "Extreme loads"}
_END_IN_A_LIST = (RECORDS_REJECTED.name, FEW_RECORDS.name)  # of records, which the page can spare
# These change no result, and left out they change no byte of the report either.
_NOT_SHOWN = ("workflow", "results", "bootstrap.chunk")


def warnings_section(results: RunTables, flags: set[str]) -> Section:
    """Every warning of the run, and the meaning of the `flags` that the page has."""
    kinds = catalogue()
    cases: dict[tuple[str, str, str], list[str]] = {}
    for row in results.table("warnings").to_dict("records"):
        fold = _FOLDED.get(row.get("subject", ""), "")
        case = fold, row.get("flag", ""), results.without_folder(row["text"])
        cases.setdefault(case, []).append(row["channel"] or "all")
    folds: dict[str, list[list[Cell]]] = {}
    for (fold, flag, text), channels in cases.items():
        said = abridged(text) if flag in _END_IN_A_LIST else text
        remedy = Cell(kinds[flag].remedy if flag in kinds else "", "text prose remedy")
        whose = Cell(", ".join(dict.fromkeys(channels)), "text name")
        folds.setdefault(fold, []).append(
            [whose, Cell(said, "text prose"), *[remedy] * (fold != _FOLDED[RIVALS])]
        )
    rows, headings = folds.pop("", []), ("Channel", "Warning", "Remedy")
    none = "None concerns the selected load models." if folds else "There are none."
    blocks: list[Block] = [_text_table("", headings, rows) if rows else Note(none)]
    if missing := results.provenance.get("missing"):
        names = ", ".join(missing[:_MOST_MISSING]) + ", ..." * (len(missing) > _MOST_MISSING)
        text = f"These results leave out {counted(len(missing), 'file')} that an earlier run counted: {names}"
        blocks = [Note(text, "Missing files", True), *(blocks if rows else ())]
    meanings = [
        [Cell(style="text", flags=[name]), Cell(kind.meaning, "text prose"), Cell(kind.remedy, "text prose")]
        for name, kind in kinds.items()
        if name in flags
    ]
    for title, others in folds.items():
        blocks += [
            Fold(title, counted(len(others), "warning")),
            _text_table("", headings[: len(others[0])], others),
        ]
    if meanings:
        blocks += [
            Fold("What the flags mean", "Those in any table of this page"),
            _text_table("", ("Flag", "Meaning", "Remedy"), meanings),
        ]
    return Section("warnings", "Warnings", blocks)


def rejected_section(results: RunTables) -> Section:
    """Counts by reason, and the first files by name."""
    records = results.table("records")
    rejected = records[records["status"] == "rejected"] if len(records) else records
    if rejected.empty:
        return Section("rejected", "Rejected records", [Note("No record was rejected.")])
    kinds = pd.Series([reason.partition(":")[0] for reason in rejected["reason"].tolist()], rejected.index)
    totals = rejected.groupby([kinds.rename("kind"), "channel"]).size().reset_index(name="records")
    totals = totals.sort_values("records", ascending=False, kind="stable")
    by_reason: list[Column] = [
        ("kind", "Reason", str),
        ("channel", "Channel", str),
        ("records", "Records", count),
    ]

    files = rejected["file"].drop_duplicates()
    rows = [
        _rejected_file(results.without_folder(str(file)), own)
        for file, own in rejected[rejected["file"].isin(files[:_MOST_REJECTED])].groupby("file", sort=False)
    ]
    title = "Files" if len(files) == len(rows) else f"The first {len(rows)} of {count(len(files))} files"
    named = _text_table(title, ("File", "Reason"), rows, "records.csv has every record with its reason.")
    counts = table_of("Counts by reason", totals, by_reason)
    return Section("rejected", "Rejected records", [*counts, Fold("Each file and its reason"), named])


def _rejected_file(file: str, rows: pd.DataFrame) -> list[Cell]:
    """The reasons of a file's first rejected record; a long file may have thousands more."""
    segments = rows["segment"].unique()
    first = rows[rows["segment"] == segments[0]].groupby("reason", sort=False)["channel"]
    lines = [f"{listed(channels)}: {reason}" for reason, channels in first]
    if len(segments) > 1 or segments[0] > 0:
        more = f", and {count(len(segments) - 1)} more" * (len(segments) > 1)
        lines.append(f"(segment {segments[0]}{more})")
    return [Cell(file, "text path"), Cell("\n".join(lines), "text lines")]


def settings_section(results: RunTables) -> Section:
    """The config with its defaults filled in, and the site that it gives."""
    rows = [[Cell(key, "text key"), Cell(value, "text code")] for key, value in _settings(results.config)]
    note = (
        f"Defaults are filled in. Left out are unset keys, and {listed(_NOT_SHOWN)}, which change no result."
    )
    site: list[Column] = [("quantity", "Quantity", str), ("distribution", "Distribution", str)]
    return Section(
        "settings",
        "Settings",
        [
            _text_table("", ("Section", "Values"), rows, note),
            *table_of(
                "The site as used",
                results.table("site"),
                [*site, ("mean", "Mean", number), ("std", "Standard deviation", number)],
                "Wind speeds are in m/s.",
            ),
        ],
    )


def _settings(config: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for section, given in config.items():
        if section == "channels":
            yield from ((f"channels.{name}", _flow(keys)[1:-1]) for name, keys in given.items())
        elif section in _NOT_SHOWN or given is None:
            continue
        elif isinstance(given, dict):
            yield section, _flow({k: v for k, v in given.items() if f"{section}.{k}" not in _NOT_SHOWN})[1:-1]
        else:
            yield section, _flow(given)


def _flow(value: Any) -> str:
    """A setting on one line, much as YAML has it."""
    if isinstance(value, dict):
        return (
            "{" + ", ".join(f"{key}: {_flow(each)}" for key, each in value.items() if each is not None) + "}"
        )
    if isinstance(value, list):
        more = [f"and {count(len(value) - _MOST_ITEMS)} more"] * (len(value) > _MOST_ITEMS)
        return "[" + ", ".join([*map(_flow, value[:_MOST_ITEMS]), *more]) + "]"
    if isinstance(value, str) and value.isidentifier():
        return value
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")


def provenance_section(results: RunTables) -> Section:
    """Versions, seeds and a summary of the inputs."""
    provenance = results.provenance
    inputs, kind = provenance["inputs"], provenance["checksum"]
    size = number(sum(each["bytes"] for each in inputs) / 1e6)
    facts = {
        "Versions": ", ".join(f"{name} {version}" for name, version in provenance["versions"].items()),
        "Seed": f"It is {provenance['seeds']['seed']}. {provenance['seeds']['use']}",
        "Inputs": f"{counted(len(inputs), 'file')}, {size} MB. "
        f"Checksum of their checksums: {_digest(each['checksum'] for each in inputs)}",
        "Tables": f"{counted(len(provenance['tables']), 'file')}. "
        f"Checksum of their checksums: {_digest(iter(provenance['tables'].values()))}",
    }
    if archived := provenance.get("archived"):
        facts["Archived"] = (
            f"{counted(len(archived), 'file')} among the inputs, known by stored counts alone."
        )
    rows = [
        [Cell(each["file"], "text path"), Cell(count(each["bytes"])), Cell(each["checksum"], "text code")]
        for each in inputs[:_MOST_INPUTS]
    ]
    title = "Inputs" if len(rows) == len(inputs) else f"The first {len(rows)} of {count(len(inputs))} inputs"
    head = [Cell("File", "text"), Cell("Bytes"), Cell(f"Checksum ({kind})", "text")]
    files = Table(title, [head], rows, "provenance.json lists every input and table, and the whole config.")
    return Section(
        "provenance", "Provenance", [*(Note(text, lead) for lead, text in facts.items()), files], "terms"
    )


def _digest(checksums: Iterator[str]) -> str:
    return xxhash.xxh3_128_hexdigest("".join(checksums).encode())


def _text_table(title: str, headings: tuple[str, ...], rows: list[list[Cell]], note: str = "") -> Table:
    return Table(title, [[Cell(text, "text") for text in headings]], rows, note)
