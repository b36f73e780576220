"""The uncertainty budget, mean stress and unused settings."""

from rotorlife.flags import Kind

OFF_THE_TESTS = 0.5  # amplitudes by which a cycle's mean may differ from what the S-N curves allow for

DEFAULTS_DROPPED = Kind(
    "defaults dropped",
    "`safety_factors.load_uncertainties` replaces the whole default set, and lacks some of it.",
    "Move the entries to `uncertainty.load`, where they join the defaults.",
)
MILDER_UNCERTAINTY = Kind(
    "milder uncertainty",
    "An uncertainty replaces one of the same name that has a wider spread or a less favourable mean.",
    "Keep it if you have the evidence; otherwise remove it.",
)
UNCERTAINTY_LEFT_OUT = Kind(
    "uncertainty left out",
    "The config states an uncertainty that this analysis does not use.",
    "Allow for it in the way that the warning gives.",
)
MEANS_IGNORED = Kind(
    "means ignored",
    f"Over {{limit:.0%}} of the damage comes from cycles whose mean is over {OFF_THE_TESTS:g} amplitudes "
    "from what the S-N curve allows for, and nothing corrects for it.",
    "Use a constant life diagram, the channel's `goodman` or the part's `mean_stress`. A curve for welded "
    "steel needs none.",
    limit=0.25,
)
MEANS_UNTESTED = Kind(
    "means untested",
    f"Over {{limit:.0%}} of the damage comes from cycles whose mean is over {OFF_THE_TESTS:g} amplitudes "
    "outside the R values of the coupons that are used.",
    "Use or add coupons at those R values.",
    limit=MEANS_IGNORED.limit,
)
SETTING_UNUSED = Kind(
    "setting unused",
    "A key of the config has no effect, because of another.",
    "Remove it, or change the other.",
)
