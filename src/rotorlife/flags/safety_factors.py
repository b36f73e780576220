"""Partial safety factors and materials."""

from rotorlife.flags import NO_REMEDY, Kind

MATERIAL_TESTS = Kind(
    "material tests",
    "The coupon or variable-amplitude tests are few, or do not follow the fitted curve.",
    "Check the table of tests, or add tests.",
)
NO_SPECTRUM = Kind(
    "no spectrum",
    "Without a spectrum, the slope's uncertainty is taken at a life of 1e7 cycles.",
    "Give `safety_factors.spectrum`.",
)
TAIL_MISFIT = Kind(
    "tail misfit",
    "The spectrum's Weibull tail could not be fitted, or changes the equivalent load noticeably.",
    "Try another `tail_quantile`.",
)
STATISTICS_UNDERSTATED = Kind(
    "statistics understated",
    "The records' sampling error is larger than the model takes it to be.",
    "Leave `statistics` to the bootstrap, or use wider `bins.wind`.",
)
BEYOND_THE_TESTS = Kind(
    "beyond the tests",
    "Over {limit:.0%} of the damage comes from lives longer than any test's.",
    "Add tests at lower stress.",
    limit=0.5,
)
STATIC_STRENGTH_GOVERNS = Kind(
    "static strength governs",
    "The factored peak stress is above the characteristic static strength.",
    "Size the section for its extreme load.",
)
EARLIER_YEARS_RISKIER = Kind(
    "earlier years riskier",
    "The annual pf of an earlier year is higher than the last year's.",
    "Check the design against the cumulative pf too.",
)
TARGET_NOT_REACHED = Kind(
    "target not reached",
    "No factor was found that meets the annual target.",
    "Check the spreads, or change the target.",
)
CALIBRATED_BY_SAMPLING = Kind(
    "calibrated by sampling",
    "Sampling did not confirm FORM, so the factor is the one at which sampling meets the target.",
    NO_REMEDY,
)
