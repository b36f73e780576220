"""Factors and failure probabilities."""

from rotorlife.flags import Kind

DISAGREEMENT = 1.5  # ratio of two estimates of one probability

UNFIT_FOR_DESIGN = Kind(
    "not design values",
    "A factor is no number, or has nothing firm to rest on: too few records, no convergence, or over "
    "{limit:.0%} of the damage from outside the data.",
    "Settle the other flags of the channel.",
    limit=0.9,
)
NOTHING_UNCERTAIN = Kind(
    "nothing uncertain",
    "Every quantity is a constant, so there are no factors.",
    "Make `design.resistance` a distribution.",
)
NOT_CONVERGED = Kind(
    "not converged",
    "FORM did not find the design point, so the number may be wrong.",
    "Go by the sampled pf.",
    unfit=True,
)
SAMPLING_DISAGREES = Kind(
    "sampling disagrees",
    "FORM, SORM and sampling differ by over {limit:g} times.",
    "Go by the sampled pf.",
    limit=DISAGREEMENT,
)
SAMPLING_IMPRECISE = Kind(
    "sampling imprecise",
    "The sampled pf has a COV over {limit:.0%}, too rough to confirm FORM's.",
    "Treat FORM as unchecked.",
    limit=0.2,
)
APPROXIMATION_IN_DOUBT = Kind(
    "approximation in doubt",
    "FORM, SORM or sampling left a warning on this failure probability.",
    "Read it; where they differ, go by the sampled pf.",
)
NO_DESIGN_POINT = Kind(
    "no design point",
    "FORM found no way to fail, or none to survive, so pf is 0 or 1.",
    "Check the model and the units.",
)
CHECK_UNITS = Kind(
    "check units",
    "The life is so short or so long that load, section and S-N curve may differ in unit.",
    "Check that the load over `section_modulus` is in the S-N curve's unit.",
)
SECTION_MODULUS_CAN_BE_NEGATIVE = Kind(
    "section_modulus can be negative",
    "`section_modulus` is zero or less often enough to matter, which counts as failure.",
    "Use a lognormal or a Weibull.",
)
SN_COEFFICIENT_CAN_BE_NEGATIVE = Kind(
    "sn_coefficient can be negative",
    "`sn_coefficient` is zero or less often enough to matter, which counts as failure.",
    "Use a lognormal or a Weibull.",
)
ULTIMATE_STRENGTH_CAN_BE_NEGATIVE = Kind(
    "ultimate_strength can be negative",
    "`ultimate_strength` is zero or less often enough to matter, which counts as failure.",
    "Use a lognormal or a Weibull.",
)
MINER_SUM_CAN_BE_NEGATIVE = Kind(
    "miner_sum can be negative",
    "`miner_sum` is zero or less often enough to matter, which counts as failure.",
    "Use a lognormal or a Weibull.",
)
