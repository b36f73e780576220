"""Plain sentences on how far to trust the factors of the selected models."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from rotorlife.flags import FLAGGED, NO_FACTORS, NO_FLAG, NOT_DESIGN_VALUES, kinds_in
from rotorlife.flags.load_model import FAR_FROM_ONE, MUCH_OUTSIDE, ONE_CYCLE_DECIDES
from rotorlife.report.blocks import Note
from rotorlife.report.results import Channel, RunTables
from rotorlife.report.wording import count, counted, listed, number, percent, probability, short, span

_NOTABLE = 0.1  # share of the records or of the damage
_MOST_OF_THE_NEED = 0.7
_VERDICTS = {
    NO_FACTORS: "There are no factors for {}.",
    NOT_DESIGN_VALUES: "The factors of {} are not design values.",
    FLAGGED: "The factors of {} are flagged: settle each flag before you design with them.",
    NO_FLAG: "The factors of {} have no flag.",
}
_FIT_FLAGS = {
    "predicts badly": "The model predicts held-out records badly for {}.",
    "local misfit": "In some winds the model misses the counted damage of {}.",
    "damage dropped": "Damage below the threshold is missing from the model of {}.",
    "out of reach": "The model cannot take on the shape of the ranges that do much of the damage of {}.",
}
_SAMPLING_FLAGS = {
    "not converged": "FORM did not converge for {}, so those factors may be wrong.",
    "sampling disagrees": "The methods disagree for {}: go by the sampled pf.",
    "sampling imprecise": "Sampling is too rough to confirm FORM for {}.",
}


def trust_notes(results: RunTables) -> list[Note]:
    """A verdict, and a paragraph on each way in which the factors can be wrong."""
    calibrated = [each for each in results.channels if len(each.table("factors", selected=True))]
    notes = [_verdict(results), _records(results.channels)]
    if not calibrated:
        return [*notes, Note("Without a load model, its fit and its reach cannot be judged.", "Load model")]
    return [*notes, _fit(calibrated), _extrapolation(calibrated), _sampling(calibrated), _next(calibrated)]


def _verdict(results: RunTables) -> Note:
    verdicts = {
        each.name: each.row("factors", selected=True).get("verdict", NO_FACTORS) for each in results.channels
    }
    groups = _grouped(verdicts.items())
    sentences = [
        text.format(listed(groups[verdict])) for verdict, text in _VERDICTS.items() if verdict in groups
    ]
    total = len(results.table("warnings"))
    sentences.append(
        f"The run left {counted(total, 'warning')}, listed below." if total else "The run left no warning."
    )
    return Note(" ".join(sentences), "In short", set(groups) != {NO_FLAG})


def _records(channels: list[Channel]) -> Note:
    reasons = {
        each.name: list(each.table("records", status="rejected").get("reason", ())) for each in channels
    }
    total = max(len(each.table("records")) for each in channels)
    kinds = Counter(reason.partition(":")[0] for found in reasons.values() for reason in found)
    text = f"{count(total)} read, none rejected."
    if kinds:
        rejected = _each(((name, count(len(found))) for name, found in reasons.items()), "rejected")
        commonest = [kind for kind, _ in kinds.most_common(3)] + ["others"] * (len(kinds) > 3)
        text = f"{count(total)} read, {rejected} ({', '.join(commonest)})."
    many = any(len(found) > _NOTABLE * total for found in reasons.values())
    doubts = _raised(channels, {"few records": "Too few are usable to measure the uncertainty of {}."})
    decided = [each for each in channels if ONE_CYCLE_DECIDES.name in _flags(each)]
    if lone := _large_shares(decided, "damage_by_exponent", "exponent", "largest_cycle_share"):
        doubts.append(f"One cycle does {lone}.")
    without = [each for each in channels if not each.has_slow_cycles]
    if slow := _large_shares(without, "slow_cycles", "sn_exponent", "damage_share"):
        doubts.append(f"Cycles slower than a record, which are left out, do {slow}.")
    return Note(" ".join([text, *doubts]), "Records", many or bool(doubts))


def _large_shares(channels: list[Channel], table: str, exponent: str, column: str) -> str:
    shares = [(each.name, each.row(table, **{exponent: each.exponent}).get(column, 0)) for each in channels]
    large = [f"{percent(share)} of the damage of {name}" for name, share in shares if share > _NOTABLE]
    return listed(large)


def _fit(channels: list[Channel]) -> Note:
    models = {each.name: each.row("models", selected=True) for each in channels}
    ratios = {name: model.get("del_ratio", math.nan) for name, model in models.items()}
    written = [(name, number(ratio)) for name, ratio in ratios.items()]
    sentences = [f"On the records as a whole, model DEL over counted DEL is {_each(written)}."]
    for channel in channels:
        ratio = ratios[channel.name]
        if ratio > 0 and abs(ratio - 1) > FAR_FROM_ONE:
            factor = number(math.exp(min(abs(channel.exponent * math.log(ratio)), 700)), 2)
            side = "overstates" if ratio > 1 else "understates"
            risk = ", which is unsafe" * (ratio < 1)
            sentences.append(f"It {side} the damage of {channel.name} by a factor of {factor}{risk}.")
    sentences += _raised(channels, _FIT_FLAGS)
    doubtful = len(sentences) > 1 or not all(ratio > 0 for ratio in ratios.values())
    verdict = [] if doubtful else [f"That is within {100 * FAR_FROM_ONE:g} %."]
    lower = _below_counted(channels)
    return Note(" ".join(sentences + verdict + lower), "Model fit", doubtful or bool(lower))


def _below_counted(channels: list[Channel]) -> list[str]:
    """The factors multiply the model's load, so a reader must know where counting gives much more."""
    gaps, rougher = [], []
    for channel in channels:
        counting = channel.row("lifetime_del", own_exponent=True)
        model, reference = channel.row("lifetime", selected=True).get("del"), counting.get("lifetime_del")
        if model and reference and model < (1 - FAR_FROM_ONE) * reference:
            gaps.append((channel.name, percent(1 - model / reference)))
            rougher += [channel.name] * (counting["turbulence_ratio"] < 1 - FAR_FROM_ONE)
    if not gaps:
        return []
    amounts = _each(gaps, always_name=True)
    reason = "; the records are more turbulent than the site" * (len(rougher) == len(gaps))
    return [f"At the site its DEL is below the counted one, by {amounts}{reason}."]


def _extrapolation(channels: list[Channel]) -> Note:
    shares = {
        each.name: each.table("factors", selected=True)["damage_outside_data"].max() for each in channels
    }
    accepted = [each.production for each in channels]
    speeds = [rows.get("wind_speed", pd.Series(dtype=float)) for rows in accepted]
    low, high = max(each.min() for each in speeds), min(each.max() for each in speeds)
    winds = f"The records span {span(number(low), number(high))} m/s" + " for every channel" * (
        len(channels) > 1
    )
    winds = "The channels' records share no wind speed" if low > high else winds
    site = channels[0].results.config["site"]
    sentences = [
        f"{winds}; the turbine runs from {short(site['cut_in'])} to {short(site['cut_out'])} m/s.",
        "Wind speeds and turbulence outside those measured do up to "
        f"{_each(((name, percent(share)) for name, share in shares.items()), 'of the damage')}.",
    ]
    if far := [name for name, share in shares.items() if share > MUCH_OUTSIDE]:
        sentences.append(f"So the factors of {listed(far)} rest on how the load is assumed to go on.")
    sentences += _raised(
        channels,
        {
            "wind gap": "The site spends much time at wind speeds far from any record of {}.",
            "outside operation": "Records of {} from outside the operating range bend the surfaces.",
            "idle records": "Records that look like a stopped turbine's lower the load of {}.",
            "simplified surfaces": "The records cannot show every effect of wind speed and turbulence on {}.",
            "integral inexact": "The damage of {} lies too far in the site's tails to integrate well.",
        },
    )
    return Note(" ".join(sentences), "Extrapolation", len(sentences) > 2)


def _sampling(channels: list[Channel]) -> Note:
    ratios, unsafe, unchecked = {}, [], []
    for channel in channels:
        rows = channel.table("factors", selected=True)
        ratio = rows["pf_sampled"] / rows["target_pf"]
        ratios[channel.name] = span(number(ratio.min(), 2), number(ratio.max(), 2))
        unchecked += [] if (ratio > 0).all() else [channel.name]
        disputed = rows[rows["warnings"].str.contains("sampling disagrees") & (ratio > 1)]
        if len(disputed):
            unsafe.append(f"{channel.name} (pf {listed(map(probability, disputed['target_pf']))})")
    raised = _raised(channels, _SAMPLING_FLAGS)
    raised += [f"Sampling gave no estimate for some factors of {listed(unchecked)}."] * bool(unchecked)
    raised += [f"FORM's factors are on the unsafe side for {listed(unsafe)}."] * bool(unsafe)
    text = f"The sampled pf over the target is {_each(ratios.items())}."
    return Note(" ".join([text, *(raised or ["The two agree."])]), "FORM against sampling", bool(raised))


def _next(channels: list[Channel]) -> Note:
    shares = [
        (each.name, percent(rows["importance"].max()))
        for each in channels
        if len(rows := each.table("importance", selected=True, variable="load_surfaces"))
    ]
    needs = {each.name: each.table("data_needs") for each in channels}
    gaps = {name: gap for name, rows in needs.items() if len(rows) and (gap := _gap(rows))}
    more = {name: _addition(rows) for name, rows in needs.items() if len(rows) and name not in gaps}
    sentences = [f"Limited data make {_each(shares, 'of the uncertainty')}."] if shares else []
    sentences += [_by_channel(gaps)] if gaps else []
    sentences += (
        [f"To halve their scatter, add {_each(more.items(), always_name=bool(gaps))}."] if more else []
    )
    return Note(" ".join(sentences) or "There is no estimate.", "Measure next", bool(gaps))


def _gap(needs: pd.DataFrame) -> str:
    """Where much of the damage has no records, a count of records to add would be false precision."""
    empty = needs[needs["records"] == 0]
    if not (share := empty["damage_share"].sum()) > MUCH_OUTSIDE:
        return ""
    stretches = empty.groupby((empty["wind_low"] != empty["wind_high"].shift()).cumsum())
    winds = listed(_winds(rows) for _, rows in stretches)
    return f"measure at {winds}; these winds have no record, yet do {percent(share)} of the damage"


def _addition(needs: pd.DataFrame) -> str:
    rows = needs.iloc[_shortest_stretch(needs["add_records"].to_numpy(float))]
    return f"{counted(needs['add_records'].sum(), 'record')} (most at {_winds(rows)})"


def _winds(rows: pd.DataFrame) -> str:
    return f"{short(rows['wind_low'].min())} to {short(rows['wind_high'].max())} m/s"


def _shortest_stretch(needs: np.ndarray) -> slice:
    """The fewest neighbouring bins that hold most of the need."""
    for width in range(1, len(needs)):
        sums = np.convolve(needs, np.ones(width), "valid")
        if sums.max() >= _MOST_OF_THE_NEED * needs.sum():
            return slice(int(sums.argmax()), int(sums.argmax()) + width)
    return slice(None)


def _flags(channel: Channel) -> list[str]:
    return kinds_in(*channel.table("factors", selected=True).get("warnings", ()))


def _raised(channels: list[Channel], sentences: dict[str, str]) -> list[str]:
    """The sentence of each flag that some channels have, with their names in it."""
    names = {flag: [each.name for each in channels if flag in _flags(each)] for flag in sentences}
    return [sentences[flag].format(listed(found)) for flag, found in names.items() if found]


def _grouped(texts: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, text in texts:
        groups.setdefault(text, []).append(name)
    return groups


def _each(values: Iterable[tuple[str, str]], of: str = "", always_name: bool = False) -> str:
    """`1.0 for flap and 2.0 for edge`, or the one value that all share; `of` follows the first."""
    groups = _grouped(values)
    parts: list[str] = []
    for value, names in groups.items():
        whose = f"for {listed(names)}" * (always_name or len(groups) > 1)
        parts.append(" ".join(filter(None, [value, "" if parts else of, whose])))
    return "; ".join(parts) if any(len(names) > 1 for names in groups.values()) else listed(parts)


def _by_channel(texts: dict[str, str]) -> str:
    groups = _grouped(texts.items())
    return " ".join(f"For {listed(names)}: {text}." for text, names in groups.items())
