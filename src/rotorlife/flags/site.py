"""The site, and how the records cover it."""

from rotorlife.flags import Kind

FAR_FROM_RECORDS = 1.5  # m/s
BELOW_CUT_IN, ABOVE_CUT_OUT = 1.0, 0.5  # m/s of ten-minute mean in which a turbine may still be running

SITE_FIT = Kind(
    "site fit",
    "The mast's table is short, has gaps, or does not follow the site model.",
    "Use a longer table, or give the site by its numbers.",
)
WIND_GAP = Kind(
    "wind gap",
    "For over {limit:.0%} of the site's operating time no record has a wind speed near it, so the model"
    " guesses there.",
    "Measure at those winds.",
    limit=0.1,
)
OUTSIDE_OPERATION = Kind(
    "outside operation",
    f"Records lie over {BELOW_CUT_IN:g} m/s below cut-in or {ABOVE_CUT_OUT:g} m/s above cut-out. Those "
    "of a parked turbine bend the surfaces.",
    "If the turbine was parked, set them apart with `states`, or filter them out.",
)
IDLE_RECORDS = Kind(
    "idle records",
    "Over {limit:.0%} of the records have under a tenth of the load of others at their wind speed, as a"
    " stopped turbine's do. That lowers the lifetime load.",
    "Set them apart with `states.running`.",
    limit=0.02,
)
