"""The operating history and the remaining life."""

from rotorlife.flags import Kind

ROWS_LEFT_OUT = Kind(
    "rows left out",
    "Over {limit:.0%} of the history's rows are missing, repeated, stuck or impossible, and count as gaps.",
    "Check the export, and list its codes for no value under `history.missing`.",
    limit=0.01,
)
ROW_PERIOD = Kind(
    "row period",
    "The history's rows are not ten minutes apart, so their turbulence is not the records'.",
    "Export ten-minute statistics.",
)
RUNNING_DOUBTFUL = Kind(
    "running doubtful",
    "The history's turbine stands in over {limit:.0%} of its windy rows, runs in calms, or never stands.",
    "Check the column, unit and limit of `history.running`, and that the export holds rows of standstill.",
    limit=0.1,
)
UNDATED_HISTORY = Kind(
    "undated history",
    "The history has no dates, so its gaps cannot be seen and their damage is missing.",
    "Give `history.time`.",
)
HISTORY_FILLED = Kind(
    "history filled in",
    "Over {limit:.0%} of the damage so far comes from gaps, or from rows without turbulence or state.",
    "Add the missing rows or columns.",
    limit=0.1,
)
HISTORY_EXTRAPOLATED = Kind(
    "history extrapolated",
    "Over {limit:.0%} of the damage so far comes from conditions in which no loads were measured.",
    "Measure in those conditions. If the history's anemometer differs, correct it by its gains.",
    limit=0.25,
)
SLOW_CYCLES_UNCHECKED = Kind(
    "slow cycles unchecked",
    "The history's slow cycles come from the records' extremes alone, with no measured ones to scale them.",
    "Give days of consecutive records.",
)
TURBULENCE_DISAGREES = 0.1
ANEMOMETERS_DISAGREE = Kind(
    "anemometers disagree",
    "In the time that they share, the history's wind speed is over {limit:.0%} from the records', or its "
    f"standard deviation over {TURBULENCE_DISAGREES:.0%}.",
    "Set `history.wind_gain` and `wind_std_gain`, or give the campaign the history's anemometer.",
    limit=0.02,
)
CLOCKS_DISAGREE = Kind(
    "clocks disagree",
    "The history's wind follows the records' better with a shift in time.",
    "Set `history.stamp` or `history.shift_seconds`.",
)
ANEMOMETER_UNCHECKED = Kind(
    "anemometer unchecked",
    "The history shares under {limit:g} rows with the records, so their anemometers cannot be compared.",
    "Add the rows of the campaign's time, or compare the two anemometers yourself.",
    limit=12,
)
HISTORY_UNLIKE_SITE = Kind(
    "history unlike site",
    "A year of the history did over {limit:g} times the damage of a year at `site`, or as much less.",
    "Check `site`, or set `history.future: history`.",
    limit=1.5,
)
TARGET_PASSED = Kind(
    "target passed",
    "The annual reliability index was below `history.target_beta` before the history ended.",
    "Inspect the part, and narrow the uncertainties that matter most.",
)
