"""Standstill, events and slow cycles."""

from rotorlife.flags import Kind

LOOKS_LIKE_A_STOP = Kind(
    "looks like a stop",
    "A record's load strays over {limit:g} times as far as others in like wind, as in a start or a stop.",
    "Add `states` with `running`, so that these records count as events and not as production.",
    limit=1.75,
)
STATE_WITHOUT_RECORDS = Kind(
    "state without records",
    "No record shows standstill, or none shows a start or a stop, so their damage is not known.",
    "Keep those records in the campaign, or add simulated ones under `states`.",
)
EVENT_WITHOUT_RECORDS = Kind(
    "event without records",
    "An event happens, but none of its records was accepted, so its damage is left out.",
    "See the reasons in records.csv, and mend the files or the filters.",
    unfit=True,
)
STANDSTILL_NOT_COVERED = Kind(
    "standstill not covered",
    "The site's wind passes cut-out for over {limit:g} hour a year, and no record shows standstill there.",
    "Add parked records in storms, measured or simulated, by `states.parked_files`.",
    limit=1,
)
STATES_FILLED = Kind(
    "states filled in",
    "Over {limit:.0%} of the damage is standstill or events at winds where other records stand in for them.",
    "Add records of those states there, or use wider `bins.wind`.",
    limit=0.1,
)
FEW_EVENTS = Kind(
    "few events",
    "A state does over {limit:.0%} of the damage on too few records for its scatter to be known.",
    "Add records of it.",
    limit=0.1,
)
LOW_AVAILABILITY = Kind(
    "low availability",
    "The turbine ran for under {limit:.0%} of the campaign's windy time, and the life assumes the same.",
    "Give `states.availability`.",
    limit=0.9,
)
SLOW_CYCLES_STILL_RISING = Kind(
    "slow cycles still rising",
    "Slow cycles do over {limit:.0%} of the damage and grow up to the strongest measured wind, which is "
    "short of cut-out. Unmeasured storms can do several times as much, beyond the interval.",
    "Measure through storms up to cut-out.",
    limit=0.25,
)
SLOW_CYCLES_CUT_SHORT = Kind(
    "slow cycles cut short",
    "Consecutive records last under {limit:g} hours on average, so the weather's cycles are missing.",
    "Give all the records, dated, or accept the omission by `states.slow_cycles: false`.",
    limit=12,
)
