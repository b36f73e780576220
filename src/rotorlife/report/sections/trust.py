"""Plain sentences on how far to trust the factors of the selected models."""

import math
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from rotorlife.analysis.verdict import what_to_measure
from rotorlife.flags import (
    FLAGGED,
    NO_FACTORS,
    NO_FLAG,
    NOT_DESIGN_VALUES,
    RIVALS,
    Kind,
    kinds_in,
    reliability,
)
from rotorlife.flags.load_model import (
    DAMAGE_DROPPED,
    FAR_FROM_ONE,
    FEW_RECORDS,
    INTEGRAL_INEXACT,
    LOCAL_MISFIT,
    MUCH_OUTSIDE,
    ONE_CYCLE_DECIDES,
    OUT_OF_REACH,
    PREDICTS_BADLY,
    SIMPLIFIED_SURFACES,
)
from rotorlife.flags.site import IDLE_RECORDS, OUTSIDE_OPERATION, WIND_GAP
from rotorlife.report.blocks import Note
from rotorlife.report.results import Channel, RunTables
from rotorlife.report.wording import count, counted, listed, number, percent, probability, short, span
from rotorlife.state_names import PRODUCTION_ONLY

_NOTABLE = 0.1  # share of the records or of the damage
_VERDICTS = {
    NO_FACTORS: "There are no factors for {}.",
    NOT_DESIGN_VALUES: "The factors of {} are not design values.",
    FLAGGED: "The factors of {} are flagged: settle each flag before you design with them.",
    NO_FLAG: "The factors of {} have no flag.",
}
_FIT_FLAGS = {
    PREDICTS_BADLY: "The model predicts held-out records badly for {}.",
    LOCAL_MISFIT: "In some winds the model misses the counted damage of {}.",
    DAMAGE_DROPPED: "Damage below the threshold is missing from the model of {}.",
    OUT_OF_REACH: "The model cannot take on the shape of the ranges that do much of the damage of {}.",
}
_SAMPLING_FLAGS = {
    reliability.NOT_CONVERGED: "FORM did not converge for {}, so those factors may be wrong.",
    reliability.SAMPLING_DISAGREES: "The methods disagree for {}: go by the sampled pf.",
    reliability.SAMPLING_IMPRECISE: "Sampling is too rough to confirm FORM for {}.",
}


def trust_notes(results: RunTables) -> list[Note]:
    """A verdict, and a paragraph on each way in which the factors can be wrong."""
    calibrated = [each for each in results.channels if len(each.table("factors", selected=True))]
    notes = [_verdict(results), _records(results.channels)]
    if not calibrated:
        return [*notes, Note("Without a load model, its fit and its reach cannot be judged.", "Load model")]
    return [*notes, _fit(calibrated), _extrapolation(calibrated), _sampling(calibrated), _next(calibrated)]


def _verdict(results: RunTables) -> Note:
    groups = _grouped((each.name, each.verdict) for each in results.channels)
    sentences = [
        text.format(listed(groups[verdict])) for verdict, text in _VERDICTS.items() if verdict in groups
    ]
    total = sum(row.get("subject") != RIVALS for row in results.table("warnings").to_dict("records"))
    sentences.append(
        f"Read the {counted(total, 'warning').removeprefix('1 ')} below."
        if total
        else "No warning concerns them."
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
        rejected = _each(
            ((name, count(len(found))) for name, found in reasons.items() if found),
            "rejected",
            not all(reasons.values()),
        )
        commonest = [kind for kind, _ in kinds.most_common(3)] + ["others"] * (len(kinds) > 3)
        text = f"{count(total)} read, {rejected} ({', '.join(commonest)})."
    many = any(len(found) > _NOTABLE * total for found in reasons.values())
    doubts = _raised(channels, {FEW_RECORDS: "Too few are usable to measure the uncertainty of {}."})
    decided = [each for each in channels if ONE_CYCLE_DECIDES.name in _flags(each)]
    if lone := _large_shares(decided, "damage_by_exponent", "exponent", "largest_cycle_share"):
        doubts.append(f"One cycle does {lone}.")
    without = [each for each in channels if not each.has_slow_cycles]
    if slow := _large_shares(without, "slow_cycles", "sn_exponent", "damage_share"):
        doubts.append(f"Cycles slower than a record, which are left out, do {slow}.")
    scope = [] if channels[0].results.config.get("states") else [PRODUCTION_ONLY]
    return Note(" ".join([text, *doubts, *scope]), "Records", many or bool(doubts))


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
    shares = {each.name: _outside(each) for each in channels}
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
        "At the worst design point, wind speeds and turbulence outside those measured do "
        f"{_each(((name, percent(share)) for name, share in shares.items()), 'of the damage')}.",
    ]
    if far := [name for name, share in shares.items() if share > MUCH_OUTSIDE]:
        sentences.append(f"So the factors of {listed(far)} rest on how the load is assumed to go on.")
    sentences += _raised(
        channels,
        {
            WIND_GAP: "The site spends much time at wind speeds far from any record of {}.",
            OUTSIDE_OPERATION: "Records of {} from outside the operating range bend the surfaces.",
            IDLE_RECORDS: "Records that look like a stopped turbine's lower the load of {}.",
            SIMPLIFIED_SURFACES: "The records cannot show every effect of wind speed and turbulence on {}.",
            INTEGRAL_INEXACT: "The damage of {} lies too far in the site's tails to integrate well.",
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
        disputed = rows[rows["warnings"].str.contains(reliability.SAMPLING_DISAGREES.name) & (ratio > 1)]
        if len(disputed):
            unsafe.append(f"{channel.name} (pf {listed(map(probability, disputed['target_pf']))})")
    raised = _raised(channels, _SAMPLING_FLAGS)
    raised += [f"Sampling gave no estimate for some factors of {listed(unchecked)}."] * bool(unchecked)
    raised += [f"FORM's factors are on the unsafe side for {listed(unsafe)}."] * bool(unsafe)
    text = f"The sampled pf over the target is {_each(ratios.items())}."
    return Note(" ".join([text, *(raised or ["The two agree."])]), "FORM against sampling", bool(raised))


def _next(channels: list[Channel]) -> Note:
    """Records are asked for where the load model is a notable part of the doubt, or much extrapolated."""
    shares = {
        each.name: rows["importance"].max()
        for each in channels
        if len(rows := each.table("importance", selected=True, variable="load_surfaces"))
    }
    far = [each.name for each in channels if _outside(each) > MUCH_OUTSIDE]
    enough = [name for name, share in shares.items() if share < _NOTABLE and name not in far]
    needs = (
        (each.name, what_to_measure(each.table("data_needs")))
        for each in channels
        if each.name not in enough and len(each.table("data_needs"))
    )
    written = [(name, percent(share)) for name, share in shares.items()]
    sentences = [f"The load model makes {_each(written, 'of the uncertainty')}."] if shares else []
    sentences += [f"For {listed(names)}:{text}" for text, names in _grouped(needs).items() if text]
    sentences += [f"More records would hardly change the factors of {listed(enough)}."] * bool(enough)
    return Note(" ".join(sentences) or "There is no estimate.", "Measure next", bool(far))


def _outside(channel: Channel) -> float:
    return float(channel.table("factors", selected=True)["damage_outside_data"].max())


def _flags(channel: Channel) -> list[str]:
    return kinds_in(*channel.table("factors", selected=True).get("warnings", ()))


def _raised(channels: list[Channel], sentences: dict[Kind, str]) -> list[str]:
    """The sentence of each flag that some channels have, with their names in it."""
    names = {flag: [each.name for each in channels if flag.name in _flags(each)] for flag in sentences}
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
