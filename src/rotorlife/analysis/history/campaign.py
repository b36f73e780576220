"""The damage so far of every channel, and the remaining life of those that load a part."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from rotorlife.analysis.history import remaining
from rotorlife.analysis.history.anemometer import compare_anemometers
from rotorlife.analysis.history.consumed import Consumed
from rotorlife.analysis.history.row_rates import STARTING, STOPPED, STOPPING
from rotorlife.analysis.history.tables import Summed
from rotorlife.analysis.load_model.fitted import ChannelFit
from rotorlife.analysis.part import part_of
from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.scada import ScadaRows, read_history, running_flags
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.config.steps.history import HistorySettings
from rotorlife.errors import located
from rotorlife.fatigue.remaining_life import Past
from rotorlife.flags import Flag, about, cell
from rotorlife.flags.history import HISTORY_EXTRAPOLATED, HISTORY_FILLED, SLOW_CYCLES_UNCHECKED
from rotorlife.flags.records import NO_RECORDS
from rotorlife.flags.states import SLOW_CYCLES_CUT_SHORT, SLOW_CYCLES_STILL_RISING, STATE_WITHOUT_RECORDS
from rotorlife.load_model.spread import Spread
from rotorlife.result import Result
from rotorlife.site import Site
from rotorlife.state_names import GAPS, PARKED, START, STOP, TOTAL

SUBJECT = "history"
_OF_THE_SITE = (SLOW_CYCLES_CUT_SHORT.name, SLOW_CYCLES_STILL_RISING.name)  # a history counts its own
_COLUMNS = {
    "history": "state log10_damage log10_damage_low log10_damage_high damage_outside_data damage_share del "
    "del_low del_high damage_measured damage_filled rows years sn_exponent warnings",
    "history_by_month": "month year state damage_share share_so_far",
}


def history(campaign: Campaign, fits: Iterable[ChannelFit], site: Site, settings: HistorySettings) -> Result:
    """The tables `history` and `history_by_month`, and with `service_life` those of the remaining life."""
    rows, climate = read_history(settings.history), site.climate()
    records = pd.concat(campaign.records(name) for name in campaign.channels)
    shift, flags = compare_anemometers(rows, records.drop_duplicates(["file", "segment"]), settings.history)
    shared = about(SUBJECT, "", [*rows.flags, *running_flags(rows, climate.cut_in, climate.cut_out), *flags])
    found = {fit.channel: _channel(campaign, fit, site, rows, shift, shared, settings) for fit in fits}
    tables = {}
    for name, listed in (_COLUMNS | (remaining.COLUMNS if settings.parts else {})).items():
        columns = ["channel", *listed.split()]
        parts = [own.tables[name].assign(channel=key) for key, own in found.items() if name in own.tables]
        tables[name] = (
            pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)
        )
    of_channels = (flag for key, own in found.items() for flag in about(SUBJECT, key, own.flags))
    return Result(tables=tables, flags=(*shared, *of_channels))


def _channel(
    campaign: Campaign,
    fit: ChannelFit,
    site: Site,
    rows: ScadaRows,
    shift: float,
    shared: tuple[Flag, ...],
    settings: HistorySettings,
) -> Result:
    if (models := fit.load_models) is None:
        return Result(flags=(NO_RECORDS("There is no load model, so there is no damage so far."),))
    life = WholeLife.of(campaign, fit.channel, site.climate(), settings.loads)
    records = campaign.records(fit.channel, every_state=True)
    consumed = Consumed(rows, records, models, site.climate(), life, shift, settings.seed)
    at_site = float(np.nan_to_num(fit.tables["lifetime"].query("selected")["log_damage_std"].item()))
    # Lange's procedure gives no doubt for other conditions than the site's, so that one stands in.
    spread = consumed.spread if any(consumed.spread.sides) else Spread(at_site / models.exponent)
    summed = Summed(consumed, spread, settings)
    table = summed.table()
    flags = _flags(summed, table.set_index("state").loc[TOTAL])
    inherited = [*models.flags[models.selected.name], *(flag.kind for flag in (*shared, *flags))]
    notes = cell(name for name in inherited if name not in _OF_THE_SITE)
    tables = {"history": table.assign(warnings=notes), "history_by_month": summed.monthly_table()}
    if fit.channel not in settings.parts:
        return Result(tables=tables, flags=tuple(flags))

    damage = max(summed.damage[TOTAL] + summed.damage[GAPS], 1e-300)
    log_rate = np.log(damage / (rows.end - rows.begin)) + models.exponent * np.log(consumed.unit)
    past = Past(rows.years, float(log_rate), float(np.sqrt(max(summed.log_std**2 - at_site**2, 0.0))))
    with located(f"service_life.channels.{fit.channel}"):
        part = part_of(fit, models.load(site), settings.parts[fit.channel], campaign)
        left = remaining.remaining_life(part, past, rows, settings.history, inherited, settings.seed)
    return replace(left, tables={**tables, **left.tables}, flags=(*flags, *left.flags))


def _worst_row(summed: Summed) -> str:
    """Damage goes with a high power of the wind, so one bad row can outweigh years."""
    rows, damage = summed.consumed.rows, np.sum([*summed.consumed.estimated.values()], axis=0)
    at = int(damage.argmax())
    if (share := damage[at] / summed.damage[TOTAL]) < HISTORY_EXTRAPOLATED.limit:
        return ""
    when = f"at {np.datetime64(int(rows.start[at]), 's')} " * rows.dated
    return (
        f" One row does {share:.0%}, so check it: {when}the wind is {rows.wind_speed[at]:.3g} m/s, with a "
        f"standard deviation of {rows.wind_std[at]:.3g}."
    )


def _flags(summed: Summed, total: pd.Series) -> list[Flag]:
    own, flags = summed.consumed, []
    if total["damage_outside_data"] > HISTORY_EXTRAPOLATED.limit:
        flags.append(
            HISTORY_EXTRAPOLATED(
                f"{total['damage_outside_data']:.0%} of the history's damage comes from wind, turbulence or "
                "states in which no loads were measured." + _worst_row(summed)
            )
        )
    whole = (summed.damage[TOTAL] + summed.damage[GAPS]) or np.nan
    gaps, filled = summed.damage[GAPS] / whole, sum(own.filled.values()) / whole
    if gaps + filled > HISTORY_FILLED.limit:
        flags.append(
            HISTORY_FILLED(
                f"Of the damage so far, {gaps:.0%} is that of gaps, at the rows' mean rate, and {filled:.0%} "
                "that of rows without `wind_std` or `running`, where the site's and the campaign's stand in."
            )
        )
    if own.slow_count and not own.slow_count.checked:
        text = (
            "The campaign has no long runs of consecutive records, so the history's slow cycles are counted "
            "from the records' least and greatest loads alone. Their damage may be off by a factor of two."
        )
        flags.append(SLOW_CYCLES_UNCHECKED(text))
    counts = {
        what: np.sum(own.look == look)
        for name, what, look in (
            (PARKED, "rows of standstill", STOPPED),
            (START, "starts", STARTING),
            (STOP, "stops", STOPPING),
        )
        if name not in set(own.records.get("state", ()))
    }
    listed = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    if not own.life:
        also = f": {listed}" if listed else ""
        text = (
            f"Without `states`, the damage so far is production's alone. It leaves out slow cycles and the "
            f"other states{also}."
        )
        flags.append(STATE_WITHOUT_RECORDS(text))
    elif listed:
        text = (
            f"The history has {listed}, and the campaign no records of them. Production's damage stands in."
        )
        flags.append(STATE_WITHOUT_RECORDS(text))
    return flags
