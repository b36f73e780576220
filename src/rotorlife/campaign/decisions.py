"""Records that the user excludes or reinstates."""

import re
from collections.abc import Iterator, Sequence
from fnmatch import translate

import numpy as np
import pandas as pd

from rotorlife.campaign.rows import Rows
from rotorlife.config.decision import Decision
from rotorlife.flags import Flag
from rotorlife.flags.records import DECISION_UNUSED, RECORDS_EXCLUDED, RECORDS_REINSTATED
from rotorlife.records.naming import named, record_names

EXCLUDED = "excluded"
# The kinds of reason that are a judgement of samples which could be counted.
_JUDGEMENTS = ("spike", "error code", "flat line", "clipping")

Chosen = dict[str, pd.Series]  # whether each record is, in each channel that a decision concerns


def exclude(rows: Rows, decisions: Sequence[Decision]) -> list[Flag]:
    """Reject the chosen records, and every record that a chosen span touches."""
    flags, records = [], _records(rows)
    for decision in decisions:
        chosen = _chosen(rows, decision)
        for channel, where in chosen.items():
            rows[channel].loc[where, "reason"] = f"{EXCLUDED}: {_reason(decision)}"
        flags += _unused(records, chosen, decision, "exclude")
        for channel, own in _by_channel(chosen, rows):
            flags.append(RECORDS_EXCLUDED(f"Excluded ({_reason(decision)}): {_listed(own)}.", channel))
    return flags


def reinstate(rows: Rows, decisions: Sequence[Decision]) -> None:
    """Withdraw screening's objections to the chosen records, and give the user's reason in `reinstated`."""
    for own in rows.values():
        own["reinstated"] = ""
    for decision in decisions:
        for channel, chosen in _chosen(rows, decision).items():
            own = rows[channel]
            own.loc[chosen, "reinstated"] = _reason(decision)
            counted = chosen & own["size"].notna()
            for column, prefix in (("reason", ""), ("wind_reason", "wind ")):
                judged = own[column].str.startswith(tuple(f"{prefix}{kind}:" for kind in _JUDGEMENTS))
                own.loc[counted & judged, column] = ""


def reinstatement_flags(rows: Rows, decisions: Sequence[Decision]) -> Iterator[Flag]:
    """What became of the reinstated records, once every reason is known."""
    for decision in decisions:
        chosen = _chosen(rows, decision)
        back = {name: where & (rows[name]["reason"] == "") for name, where in chosen.items()}
        yield from _unused(_records(rows), chosen, decision, "reinstate")
        for channel, own in _by_channel(back, rows):
            yield RECORDS_REINSTATED(f"Reinstated ({_reason(decision)}): {_listed(own)}.", channel)
        for channel, own in _by_channel({name: chosen[name] & ~back[name] for name in chosen}, rows):
            yield DECISION_UNUSED(
                f"`quality.reinstate` ({_reason(decision)}) cannot bring back {_listed(own)}. It overrules "
                f"only a judgement of samples that were counted, and not '{own['reason'].iloc[0]}'.",
                channel,
            )


def _records(rows: Rows) -> pd.DataFrame:
    """Any channel's rows, for the columns that all have in common."""
    return next(iter(rows.values()))


def _chosen(tables: Rows, decision: Decision) -> Chosen:
    rows = _records(tables)
    chosen = pd.Series(True, rows.index)
    if decision.files:
        own, joined = (_matching(rows[column], decision.files) for column in ("file", "joined"))
        chosen &= own & rows["segment"].isin(decision.segments) if decision.segments else own | joined
    if decision.start or decision.end:
        start = decision.start.timestamp() if decision.start else -np.inf
        end = decision.end.timestamp() if decision.end else np.inf
        margin = rows["step"] / 2  # a record that only meets the span's edge is outside it
        chosen &= rows["kind"] == "dated"
        chosen &= (rows["start"] + margin < end) & (rows["start"] + rows["seconds"] - margin > start)
    return {name: chosen for name in tables if name in decision.channels or not decision.channels}


def _matching(cells: pd.Series, patterns: Sequence[str]) -> pd.Series:
    """Whether a cell names a file whose path ends as one of the patterns, taken as a glob or as it stands."""
    plain = [pattern.replace("\\", "/").removeprefix("./") for pattern in patterns]
    either = "|".join(f"{translate(each)}|{re.escape(each)}$" for each in plain)
    match = re.compile(f"(?:.*/)?(?:{either})").match
    names = (cell for cell in cells.unique().tolist() if cell)
    return cells.isin([cell for cell in names if any(map(match, cell.replace("\\", "/").split(" | ")))])


def _unused(rows: pd.DataFrame, chosen: Chosen, decision: Decision, key: str) -> list[Flag]:
    lead = f"`quality.{key}` ({_reason(decision)})"
    undated = rows[~rows["kind"].isin(["dated", ""])] if decision.start or decision.end else rows[:0]
    if len(undated):
        return [DECISION_UNUSED(f"{lead} cannot place undated records: {_listed(undated)}. Give `files`.")]
    if not any(where.any() for where in chosen.values()):
        return [DECISION_UNUSED(f"{lead} matches no record; records.csv has their names and times.")]
    missed = [each for each in decision.files if not _matching(rows["file"], [each]).any()]
    missed = [each for each in missed if not _matching(rows["joined"], [each]).any()]
    return [DECISION_UNUSED(f"{lead}: no file matches {named(missed)}.")] if missed else []


def _by_channel(chosen: Chosen, rows: Rows) -> Iterator[tuple[str, pd.DataFrame]]:
    """One group for all channels if they have the same records, and otherwise one for each."""
    names = [name for name, where in chosen.items() if where.any()]
    alike = len(names) == len(rows) and all(chosen[name].equals(chosen[names[0]]) for name in names)
    for name in names[:1] if alike else names:
        yield "" if alike else name, rows[name].loc[chosen[name], ["file", "segment", "reason"]]


def _listed(rows: pd.DataFrame) -> str:
    return named(record_names(rows))


def _reason(decision: Decision) -> str:
    return " ".join(decision.reason.split())
