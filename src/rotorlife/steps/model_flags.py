"""When a load model is flagged. Each function returns the flags, and warns with a sentence for each."""

import numpy as np
import pandas as pd

from rotorlife.moments.comparison import Comparison
from rotorlife.moments.power_sums import RecordSums
from rotorlife.site import Site
from rotorlife.steps.campaign_flags import campaign_flags
from rotorlife.steps.job import Job
from rotorlife.warning_limits import FAR_FROM_ONE

FAR_IN_A_BIN = 0.1
FEW_RECORDS = 30
MUCH_DROPPED = 0.05
_HEAVY_TAIL = np.log(3)


def of_fit(
    job: Job,
    name: str,
    selected: bool,
    overall: Comparison,
    at_site: Comparison,
    held_out: float,
    exponent: float,
) -> list[str]:
    """From the model against the counted damage: overall, weighted by the site's wind, and held out."""
    ratio, channel = overall.del_ratio, job.settings["channel"]
    if abs(ratio - 1) > FAR_FROM_ONE:
        side = "overstates" if ratio > 1 else "unsafely understates"
        factor = np.exp(min(abs(exponent * np.log(max(ratio, 1e-300))), 700))
        remedy = "Try other min_range or surfaces.form settings." if selected else "Use the selected model."
        job.warn(
            f"The {'selected ' * selected}{name} model {side} the counted damage by a factor of "
            f"{factor:{'.1f' if factor < 100 else '.1e'}} (del_ratio {ratio:.3g}). {remedy}",
            channel,
        )
        return ["misfit"]
    # Weighting by the site leans on few records, so this ratio must also be off by more than its noise.
    if abs(at_site.del_ratio - 1) > max(FAR_FROM_ONE, 2 * at_site.del_ratio_std):
        job.warn(
            f"Weighted by the site's wind, the {'selected ' * selected}{name} model's DEL is "
            f"{at_site.del_ratio:.3g} times the counted one{', which is unsafe' * (at_site.del_ratio < 1)}.",
            channel,
        )
        return ["misfit"]
    if not abs(held_out - 1) > 2 * FAR_FROM_ONE:
        return []
    if selected:
        job.warn(
            f"The selected model predicts held-out records badly (cv_del_ratio {held_out:.3g}).",
            channel,
        )
    return ["predicts badly"]


def of_data(job: Job, records: RecordSums, at_site: RecordSums, site: Site) -> list[str]:
    """From the records alone; `at_site` is the same with their damage weighted by the site's wind."""
    channel, dropped_at_site = job.settings["channel"], at_site.dropped_share
    found = campaign_flags(
        records.wind_speed, (records.damage / records.seconds) ** (1 / records.exponent), site
    )
    for sentence in found.values():
        job.warn(sentence, channel)
    flags = list(found)
    if (useful := np.count_nonzero(records.sums[:, 0])) < FEW_RECORDS:
        flags.append("few records")
        job.warn(
            f"Only {useful} record{' has' if useful == 1 else 's have'} cycles above min_range: too few for "
            "the bootstrap to measure the uncertainty. The results are rough, and not design values.",
            channel,
        )
    if max(records.dropped_share, dropped_at_site) > MUCH_DROPPED:
        flags.append("damage dropped")
        job.warn(
            f"Ranges up to min_range ({records.threshold:.4g}) are left out of the model, yet they do "
            f"{records.dropped_share:.1%} of the counted damage, and {dropped_at_site:.1%} weighted by the "
            "site. Lower it.",
            channel,
        )
    return flags


def of_resamples(job: Job, log_rates: np.ndarray) -> list[str]:
    """FORM and its checks take the coefficients as normal, so they cannot see a few extreme resamples."""
    median, one_deviation, rare = np.quantile(log_rates, [0.5, 0.8413, 0.99])
    if rare - median <= 2.326 * (one_deviation - median) + _HEAVY_TAIL:
        return []
    job.warn(
        f"One resample in a hundred has over {np.exp(min(rare - median, 700)):.2g} times the usual damage, "
        "far more than the rest suggest. A few records decide the result, and every pf may be too low.",
        job.settings["channel"],
    )
    return ["uneven resamples"]


def warn_of_local_misfit(job: Job, check: pd.DataFrame) -> None:
    """From the selected model's rows of `damage_check.csv`."""
    error = (check["del_ratio"] - 1).abs()
    bad = check[
        (check["scope"] != "all")
        & (check[["damage_share", "site_damage_share"]].max(axis=1) > 0.05)
        & (error > FAR_IN_A_BIN)
        & (error > 2 * check["del_ratio_std"])
    ]
    if len(bad):
        places = ", ".join(
            f"{row.del_ratio:.2f} at {row.wind_low:g}-{row.wind_high:g} m/s" for row in bad.itertuples()
        )
        job.warn(
            f"The selected model's DEL over the counted one is {places}; see damage_check.csv.",
            job.settings["channel"],
        )
