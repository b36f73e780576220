"""When a load model is flagged."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rotorlife.flags import Flag
from rotorlife.flags.load_model import (
    DAMAGE_DROPPED,
    FEW_RECORDS,
    LOCAL_MISFIT,
    MISFIT,
    PREDICTS_BADLY,
    TOO_UNCERTAIN,
    UNEVEN_RESAMPLES,
)
from rotorlife.load_model.comparison import Comparison
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.load_model.spread import Spread
from rotorlife.records.naming import named
from rotorlife.site import Site
from rotorlife.site.coverage import campaign_flags

_MATTERS = 0.05  # share of the damage
_ONE_RECORD = 0.15  # the least scatter of its ln DEL that is assumed, since a few records can agree by chance


def of_fit(
    name: str,
    selected: bool,
    overall: Comparison,
    at_site: Comparison,
    held_out: float,
    exponent: float,
) -> list[Flag]:
    """From the model against the counted damage: overall, weighted by the site's wind, and held out."""
    ratio = overall.del_ratio
    if abs(ratio - 1) > MISFIT.limit:
        side = "overstates" if ratio > 1 else "unsafely understates"
        factor = np.exp(min(abs(exponent * np.log(max(ratio, 1e-300))), 700))
        remedy = "Try other min_range or surfaces.form settings." if selected else "Use the selected model."
        return [
            MISFIT(
                f"The {'selected ' * selected}{name} model {side} the counted damage by a factor of "
                f"{factor:{'.1f' if factor < 100 else '.1e'}} (del_ratio {ratio:.3g}). {remedy}"
            )
        ]
    # Weighting by the site leans on few records, so this ratio must also be off by more than its noise.
    if abs(at_site.del_ratio - 1) > max(MISFIT.limit, 2 * at_site.del_ratio_std):
        return [
            MISFIT(
                f"Weighted by the site's wind, the {'selected ' * selected}{name} model's DEL is "
                f"{at_site.del_ratio:.3g} times the counted "
                f"one{', which is unsafe' * (at_site.del_ratio < 1)}."
            )
        ]
    if not abs(held_out - 1) > PREDICTS_BADLY.limit:
        return []
    return [
        PREDICTS_BADLY(f"The selected model predicts held-out records badly (cv_del_ratio {held_out:.3g}).")
    ]


def of_data(
    records: RecordSums, at_site: RecordSums, site: Site, names: Sequence[str], scaled: bool
) -> list[Flag]:
    """From the records alone; `at_site` is the same with their damage weighted by the site's wind.

    A model that is `scaled` to the counted damage holds that of the ranges below its threshold too.
    """
    dropped_at_site = at_site.dropped_share
    flags = campaign_flags(
        records.wind_speed, (records.damage / records.seconds) ** (1 / records.exponent), site, names
    )
    if (useful := np.count_nonzero(records.sums[:, 0])) < FEW_RECORDS.limit:
        flags.append(
            FEW_RECORDS(
                f"Only {useful} record{' has' if useful == 1 else 's have'} cycles above min_range: too few "
                "for the bootstrap to measure the uncertainty. The results are rough, and not design values. "
                f"See {named(np.array(names)[records.sums[:, 0] > 0])}."
            )
        )
    if not scaled and max(records.dropped_share, dropped_at_site) > DAMAGE_DROPPED.limit:
        flags.append(
            DAMAGE_DROPPED(
                f"Ranges up to min_range ({records.threshold:.4g}) are left out of the model, yet they do "
                f"{records.dropped_share:.1%} of the counted damage, and {dropped_at_site:.1%} weighted by "
                f"the site. Lower it."
            )
        )
    return flags


def of_resamples(log_rates: np.ndarray, damage: np.ndarray, names: Sequence[str]) -> list[Flag]:
    """FORM and its checks take ln of the damage as normal, so they cannot see a few extreme resamples."""
    median, one_deviation, rare = np.quantile(log_rates, [0.5, 0.8413, 0.99])
    if rare - median <= 2.326 * (one_deviation - median) + np.log(UNEVEN_RESAMPLES.limit):
        return []
    return [
        UNEVEN_RESAMPLES(
            f"One resample in a hundred has over {np.exp(min(rare - median, 700)):.2g} times the usual "
            f"damage, far more than the rest suggest. A few records decide the result, and every pf may be "
            f"too low. The most damaging at the site are {named(np.array(names)[np.argsort(-damage)[:3]])}."
        )
    ]


def of_spread(spread: Spread) -> list[Flag]:
    """From the uncertainty of the lifetime DEL."""
    ratio = np.exp(np.ptp(spread.shift(ndtri(np.array([0.05, 0.95])))))
    text = (
        f"The lifetime DEL is known only to a factor of {ratio:.2g}, from one end of its 90 % interval to "
        "the other. data_needs.csv says what to measure."
    )
    return [TOO_UNCERTAIN(text)] if ratio > TOO_UNCERTAIN.limit else []


def of_wind_bins(check: pd.DataFrame, selected: bool) -> list[Flag]:
    """From a model's rows of `damage_check.csv`.

    A site has far more light wind than strong, so a small error in the load there can be much of the damage.
    Bins that each matter little are therefore added up.
    """
    bins = check[check["scope"] != "all"]
    error = np.log(bins["del_ratio"].clip(1e-300)).abs()
    noise = np.fmax(bins["del_ratio_std"] / bins["del_ratio"], _ONE_RECORD / np.sqrt(bins["records"]))
    shares = bins[["damage_share", "site_damage_share", "counted_site_share"]]
    wrong = bins[(error > np.log1p(LOCAL_MISFIT.limit) + 2 * noise) & (shares.max(axis=1) > 0.005)]
    shares = shares.loc[wrong.index]
    if not shares.sum().max() > _MATTERS:
        return []
    places = ", ".join(
        f"{row.del_ratio:.2f} at {row.wind_low:g}-{row.wind_high:g} m/s" for row in wrong.itertuples()
    )
    return [
        LOCAL_MISFIT(
            f"The {'selected ' * selected}model's DEL over the counted one is {places}. By the site's wind "
            f"it puts {shares['site_damage_share'].sum():.0%} of the damage there, and the counted records "
            f"{shares['counted_site_share'].sum():.0%}; see damage_check.csv."
        )
    ]
