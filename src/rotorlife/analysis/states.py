"""Each state's share of the counted lifetime damage, and what the records leave open about it."""

import numpy as np
import pandas as pd

from rotorlife.campaign.whole_life import RecordDamage, WholeLife
from rotorlife.fatigue.states.cells import PRODUCING, STANDING, ratio
from rotorlife.flags import Flag, about, cell
from rotorlife.flags import states as kinds
from rotorlife.state_names import PARKED, PRODUCTION, SLOW_CYCLES, START, STOP
from rotorlife.units import SECONDS_PER_YEAR

COLUMNS = (
    "state damage_share damage_share_filled lifetime_del records time_share per_year sn_exponent warnings"
)
_FEWEST_RECORDS = 3
_NEAR_CUT_OUT = 1.0  # m/s
_TOP = 0.7  # of the strongest wind, from which a record is among the strongest


def state_table(life: WholeLife, damage: RecordDamage, exponent: float, cycles_a_year: float) -> pd.DataFrame:
    """A channel's rows of `lifetime_states.csv`. The DELs, at `cycles_a_year`, add in the m-th power."""
    counted, filled = life.annual(damage), life.annual(damage, filled=True)
    sums = life.sums(damage)
    seconds = life.operation.seconds(sums, filled=False).sum(axis=-1)
    occurrences = life.by_state(seconds * ratio(sums.occurrences.sum(axis=-1), sums.measured.sum(axis=-1)))
    time = life.by_state(life.operation.seconds(sums, filled=True).sum(axis=-1) * life.operation.timed)
    records, flags = life.records["state"].value_counts().to_dict(), flags_by_state(life, damage)
    records[SLOW_CYCLES] = life.slow.records if life.slow else 0
    rows = [
        {
            "state": name,
            "damage_share": own / (sum(counted.values()) or np.nan) if records.get(name) else np.nan,
            "damage_share_filled": filled[name] / (sum(filled.values()) or np.nan),
            "lifetime_del": damage.unit * (own / cycles_a_year) ** (1 / exponent)
            if records.get(name)
            else np.nan,
            "records": records.get(name, 0),
            "time_share": time.get(name, np.nan) / SECONDS_PER_YEAR,
            "per_year": np.nan if name in (PRODUCTION, PARKED, SLOW_CYCLES) else float(occurrences[name]),
            "sn_exponent": exponent,
            "warnings": cell(flag for state, flag in flags if state == name),
        }
        for name, own in counted.items()
    ]
    return pd.DataFrame(rows)


def state_flags(life: WholeLife, damage: RecordDamage) -> tuple[Flag, ...]:
    """The flags that go with every total over the states."""
    return about("states", life.channel, (flag for _, flag in flags_by_state(life, damage)))


def flags_by_state(life: WholeLife, damage: RecordDamage) -> list[tuple[str, Flag]]:
    """The same, each with the state that it concerns."""
    found = [*_without_records(life), *_poorly_covered(life, damage), *_still_rising(life, damage)]
    observed = life.sums(damage).observed * life.bins.operating
    windy = life.bins.edges[:-1] >= life.climate.cut_in + 1  # about cut-in, standstill is for want of wind
    running, standing = (observed[row, windy].sum() for row in (PRODUCING, STANDING))
    if life.states.availability is None and running < kinds.LOW_AVAILABILITY.limit * (running + standing):
        text = (
            f"The turbine produced in only {running / (running + standing):.0%} of the campaign's windy "
            "time. The results assume as much downtime for its whole life, which is unsafe; give "
            "states.availability."
        )
        found.append((PRODUCTION, kinds.LOW_AVAILABILITY(text)))
    if life.states.slow_cycles and (not life.slow or life.run_hours < kinds.SLOW_CYCLES_CUT_SHORT.limit):
        text = (
            f"Runs of consecutive records last about {life.run_hours:.2g} hours. Slower cycles are left out."
            if life.slow
            else "No records follow one another in time, so cycles slower than a record are left out."
        )
        found.append((SLOW_CYCLES, kinds.SLOW_CYCLES_CUT_SHORT(text)))
    return found


def _without_records(life: WholeLife) -> list[tuple[str, Flag]]:
    accepted, seen, found = set(life.records["state"]), set(life.seen["state"]), []
    if PARKED not in accepted:
        text = (
            "No record of standstill was accepted. The counted loads leave standstill out; the load model's "
            "results take it to be as damaging as production in the nearest measured wind."
        )
        found.append((PARKED, kinds.STATE_WITHOUT_RECORDS(text)))
    events = [name for name in dict(life.rows) if name not in (PRODUCTION, PARKED)] or [START, STOP]
    for name in events:
        given = life.states.events.get(name)
        if name in accepted or (given and given.per_year == 0):
            continue
        if name in seen or (given and given.per_year):
            text = f"No record of the event `{name}` was accepted, so the counted loads leave its damage out."
            found.append((name, kinds.EVENT_WITHOUT_RECORDS(text)))
        elif not accepted - {PRODUCTION, PARKED}:
            text = "No record holds a start, a stop or another event, so their damage is in no result."
            found.append((name, kinds.STATE_WITHOUT_RECORDS(text)))
    return found


def _poorly_covered(life: WholeLife, damage: RecordDamage) -> list[tuple[str, Flag]]:
    sums, climate, found = life.sums(damage), life.climate, []
    storm_hours = SECONDS_PER_YEAR / 3600 * float(climate.wind_probability([climate.cut_out, np.inf])[0])
    parked = life.records.loc[life.records["state"] == PARKED, "wind_speed"]
    if parked.max() <= climate.cut_out and storm_hours > kinds.STANDSTILL_NOT_COVERED.limit:
        text = (
            f"Standstill was measured only up to {parked.max():.1f} m/s, and the site's wind passes cut-out "
            f"for {storm_hours:.3g} hours a year. The counted loads leave those storms out; the load model's "
            "results take them to be as damaging as the strongest measured wind."
        )
        found.append((PARKED, kinds.STANDSTILL_NOT_COVERED(text)))
    cells, slow = life.operation.annual_damage(sums, filled=True)
    shares = cells / ((cells + slow).sum() or 1.0)
    guessed, whole = (life.by_state(each.sum(axis=-1)) for each in (shares * (sums.measured == 0), shares))
    for name, records in (
        life.records["state"].value_counts(sort=False).drop(PRODUCTION, errors="ignore").items()
    ):
        if guessed[name] > kinds.STATES_FILLED.limit:
            text = (
                f"{guessed[name]:.0%} of the lifetime damage is `{name}` at wind speeds where it has no "
                "records. The counted loads leave that out; elsewhere other records stand in."
            )
            found.append((name, kinds.STATES_FILLED(text)))
        if records < _FEWEST_RECORDS and whole[name] > kinds.FEW_EVENTS.limit:
            text = (
                f"`{name}` does {whole[name]:.0%} of the lifetime damage and has only {records} "
                f"record{'s' * (records > 1)}, so its uncertainty is understated."
            )
            found.append((name, kinds.FEW_EVENTS(text)))
    return found


def _still_rising(life: WholeLife, damage: RecordDamage) -> list[tuple[str, Flag]]:
    """Where the load grows up to cut-out, the largest slow cycles are those of storms that were not seen."""
    annual, wind_speed = life.annual(damage, filled=True), life.records["wind_speed"].to_numpy()
    share = annual.get(SLOW_CYCLES, 0.0) / (sum(annual.values()) or 1.0)
    strongest = wind_speed[life.records["state"] == PRODUCTION].max()
    if share <= kinds.SLOW_CYCLES_STILL_RISING.limit or strongest > life.climate.cut_out - _NEAR_CUT_OUT:
        return []
    # A cycle is shared between its two turns, so a quarter of this is half of the cycles' damage.
    turning = damage.slow - damage.factor * damage.within
    if turning[wind_speed > _TOP * strongest].sum() < turning.sum() / 4:
        return []
    text = (
        f"Slow cycles do {share:.0%} of the damage, and most of them turn in the strongest measured winds, "
        f"which end at {strongest:.1f} m/s. Storms up to cut-out would add larger ones, so the damage may be "
        "well above its interval, which is unsafe."
    )
    return [(SLOW_CYCLES, kinds.SLOW_CYCLES_STILL_RISING(text))]
