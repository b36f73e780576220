"""Counted loads."""

from rotorlife.flags import Kind

UNMEASURED_TIME = 0.2  # share of the operating time

WIND_NOT_COVERED = Kind(
    "wind not covered",
    "The counted DEL leaves out unmeasured winds that would add over {limit:.0%} to it, or that blow "
    f"for over {UNMEASURED_TIME:.0%} of the operating time, so it is too low.",
    "Measure at those winds, or go by the load model.",
    limit=0.02,
)
THIN_BINS = Kind(
    "thin bins",
    "Over {limit:.0%} of the counted damage comes from wind bins with few records.",
    "Add records there, or use wider `bins.wind`.",
    limit=0.25,
)
ROUGHER_SITE = Kind(
    "rougher site",
    "The site's turbulence is over {limit:g} times the records', so the counted DEL is too low for it.",
    "Go by the load model, which takes the site's turbulence.",
    limit=1.1,
)
SLOW_CYCLES = Kind(
    "slow cycles",
    "Cycles slower than a record do over {limit:.0%} of the damage, and are in no other result.",
    "Add the section `states`, whose `slow_cycles` carries them into every result.",
    limit=0.1,
)
NO_CONSECUTIVE_RECORDS = Kind(
    "no consecutive records",
    "No two records follow each other in time, so slower cycles cannot be counted.",
    "Give dated, consecutive records.",
)
