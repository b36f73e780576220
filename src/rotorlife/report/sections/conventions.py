"""The conventions behind the numbers, as this run's config sets them."""

from typing import Any

from rotorlife.report.blocks import Note, Section
from rotorlife.report.results import Channel, RunTables
from rotorlife.report.wording import GAMMA, PHI, TIMES, count, listed, model_name, short

_RESIDUES = {
    "half": "ranges left unclosed at a record's end count as half cycles",
    "closed": "ranges left unclosed at a record's end are closed as if the record repeated",
    "none": "ranges left unclosed at a record's end are dropped, which loses the largest",
}
_RESAMPLING = {
    "record": "whole records, in blocks of time where they follow one another, with a new fit each time",
    "cycle": "single cycles within each bin, as Lange does, which misses the scatter between records",
}


def conventions_section(results: RunTables) -> Section:
    """What each number means, and what the analysis leaves out."""
    config = results.config
    records, site, design, bootstrap = (config[key] for key in ("records", "site", "design", "bootstrap"))
    trend = "after removing its linear trend" if records["detrend"] else "without removing any trend"
    skip = records.get("skip_seconds")
    skipped = f"The first {short(skip)} s of each file are dropped. " if skip else ""
    states = config.get("states")
    slow = (
        "join the damage, where records follow one another"
        if states and states["slow_cycles"]
        else "are in slow_cycles.csv and in no other result"
    )
    texts = {
        "Ranges": "Every cycle and every DEL is a range, from trough to peak: twice the amplitude.",
        "Counting": f"Rainflow counting, record by record. {_counting(results.channels)} Cycles that span "
        f"several records {slow}.",
        "Damage": f"For the DELs, {GAMMA}L and {PHI}R: Miner's sum on one straight S-N curve of slope m "
        "(Lange's b), without an endurance limit."
        + " A channel's own S-N curve serves its Miner sum, its life and its safety factors."
        * any(each.config.get("sn_curve") for each in results.channels),
        "DEL": f"(sum of count {TIMES} range^m / N_eq)^(1/m). For a 1 Hz DEL, N_eq is the duration in "
        f"seconds; for a lifetime DEL it is {short(config['tables']['equivalent_cycles'])}. Counted DELs "
        "use every cycle. Load models are fitted to the ranges above the threshold (min_range); one that is "
        "scaled to the counted damage holds that of the smaller ranges too.",
        "Wind": f"{skipped}Records are cut to {short(records['segment_seconds'])} s. Turbulence intensity "
        f"is the wind speed's standard deviation, {trend}, over its mean.",
        "Life": f"The design life, in years of 365 days, is {_quantity(design['life_years'])}. "
        f"{_operation(site, states)}",
        "Failure": f"The lifetime load L, the sum of count {TIMES} range^m, reaches the resistance R, which "
        f"scatters as the cycles to failure do: {_quantity(design['resistance'])}. A target pf of {GAMMA}L "
        f"and {PHI}R is over the whole life, not in a year.",
        "Nominal values": "The nominal load is L of the load model with every uncertain variable at its "
        f"mean. The nominal resistance is R at its 2.3 % fractile. {GAMMA}L and {PHI}R are the values at "
        "FORM's design point over these, and hold only with these (Lange 1996, eq. 4.19 and 4.20).",
        "Uncertainty": f"From {count(bootstrap['resamples'])} resamples of {_RESAMPLING[bootstrap['unit']]}. "
        "The factors cover this and the other variables of the uncertainty budget. The note under each table "
        "of factors says what it leaves out.",
        "Outside data": "Outside the convex hull of the accepted records' wind speed and turbulence.",
        "Standards": "No compliance with any standard is claimed. Wind classes and factor formats that carry "
        "the name IEC follow published papers and code, not the standard's text.",
    }
    return Section("conventions", "Conventions", [Note(text, lead) for lead, text in texts.items()], "terms")


def _operation(site: dict[str, Any], states: dict[str, Any] | None) -> str:
    winds = f"from {short(site['cut_in'])} to {short(site['cut_out'])} m/s"
    if not states:
        return (
            f"The turbine runs whenever the mean wind is {winds}, and takes no damage at other times. "
            "Starts, stops, faults and idling count only as far as the records hold them."
        )
    given = states["availability"] or (None if states["running"] else 1.0)
    share = f"for a share {short(given)} of the steady time" if given else "as often as in the campaign"
    return (
        f"In winds {winds} the turbine produces {share}. The lifetime DELs, factors and lives hold "
        "standstill and events too; the load models' own checks and the extreme loads are of production "
        "alone."
    )


def _counting(channels: list[Channel]) -> str:
    groups: dict[str, list[str]] = {}
    for channel in channels:
        keys = channel.config
        parts = [_RESIDUES[keys["residue"]]]
        if keys["counter"] == "fatpack":
            parts.append(f"loads are first rounded to {keys['classes']} levels")
        if keys["racetrack"]:
            parts.append(f"a racetrack filter of width {short(keys['racetrack'])} removes small cycles")
        if goodman := keys["goodman"]:
            parts.append(
                f"ranges are corrected by Goodman's rule to a mean of {short(goodman['mean'])}, with an "
                f"ultimate load of {short(goodman['ultimate'])}"
            )
        else:
            parts.append("ranges are not corrected for their mean")
        groups.setdefault("; ".join(parts), []).append(channel.name)
    return " ".join(f"For {listed(names)}, {text}." for text, names in groups.items())


def _quantity(given: float | dict[str, Any]) -> str:
    if not isinstance(given, dict):
        return short(given)
    parameters = [f"{key} {short(value)}" for key, value in given.items() if isinstance(value, int | float)]
    return f"{model_name(given['distribution'])}, with {listed(parameters)}"
