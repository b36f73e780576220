"""Records."""

from rotorlife.flags import Kind

RECORDS_REJECTED = Kind(
    "records rejected",
    "Some records were left out.",
    "See their reasons in records.csv, and correct the config if it is the cause.",
)
RECORDS_EXCLUDED = Kind(
    "records excluded",
    "`quality.exclude` leaves some records out, for the reason given.",
    "None, if the reason holds.",
)
RECORDS_REINSTATED = Kind(
    "records reinstated",
    "`quality.reinstate` keeps some records whatever screening says, for the reason given.",
    "None, if the reason holds.",
)
DECISION_UNUSED = Kind(
    "decision unused",
    "An entry of `quality.exclude` or `quality.reinstate` could not be applied in full.",
    "Correct it by the names and times in records.csv.",
)
DOUBTFUL_RECORDS = Kind(
    "doubtful records",
    "Records stand out from those in like wind, and move a lifetime DEL by over {limit:.0%} or lie far "
    "outside all the others. They are kept.",
    "Look at their signals. List them under `quality.exclude` if faulty, or `quality.reinstate` if real.",
    limit=0.03,
)
UNUSUAL_RECORDS = Kind(
    "unusual records",
    "Records differ from those in like wind by a factor of over {limit:g}, but hardly move a lifetime DEL.",
    "Look at their signals, as the gauge may be failing.",
    limit=1.5,
)
DOUBTFUL_WIND = Kind(
    "doubtful wind",
    "The wind of some records has a standard deviation over {limit:g} m/s, as only a storm's front or a "
    "logger's code such as 9.99 gives. They are kept.",
    "List a code under `missing`. Else list them under `quality.exclude`, or `quality.reinstate` if real.",
    limit=7,
)
GAIN_CHANGES = Kind(
    "gain changes",
    "In like wind, a channel's loads step or drift by enough to move a lifetime DEL by over {limit:.0%}.",
    "Give the new gain under the channel's `changes`, or exclude the span. If it is real, reinstate it.",
    limit=0.03,
)
ZERO_CHANGES = Kind(
    "zero changes",
    "In like wind, a load's mean steps or drifts by over {limit:.0%} of a record's usual range. Extreme "
    "loads, slow cycles and Goodman's correction depend on it.",
    "Give the new offset under the channel's `changes`, or exclude the span. If it is real, reinstate it.",
    limit=0.2,
)
LOW_SAMPLE_RATE = Kind(
    "low sample rate",
    "A load has under {limit:g} samples to a swing about its mean, so peaks are missed and DELs are too low.",
    "Use the records at the logger's full rate, not their means.",
    limit=12,
)
SHORT_RECORDS = Kind(
    "short records",
    "Accepted records last under {limit:.0%} of `segment_seconds`, so their turbulence and largest "
    "ranges are too small.",
    "Use whole records, or set `records.segment_seconds`.",
    limit=0.9,
)
AMBIGUOUS_DATE = Kind(
    "ambiguous date",
    "Dates could be read in two ways, so the records count as undated.",
    "Set `records.date_order`.",
)
DOUBTFUL_DATE = Kind(
    "doubtful date",
    "Dates were counted from 1904 by a guess, or lie outside 1980 to 2060 or over {limit:g} years from "
    "most others. They choose each record's calibration and mast wind.",
    "Set `records.epoch`, or leave out the files of a clock that was wrong.",
    limit=10,
)
START_UP = Kind(
    "start-up",
    "In a quarter or more of the undated files, the first twentieth of the load leaves its later range by "
    "over {limit:.0%} of that range, as a simulation's start-up does.",
    "Set `records.skip_seconds`, or raise it.",
    limit=0.15,
)
OVERLAPPING_RECORDS = Kind(
    "overlapping records",
    "Two records cover the same time, which then counts twice.",
    "Leave one of them out of `records.files`.",
)
MAST_UNREADABLE = Kind(
    "mast unreadable",
    "Some of the mast's files could not be used.",
    "Correct them, or `records.mast`.",
)
MAST_MISALIGNED = Kind(
    "mast misaligned",
    "Records do not line up with the mast's periods, so their wind is pooled.",
    "Check `mast.stamp` and `mast.shift_seconds`.",
)
NO_RECORDS = Kind(
    "no records",
    "A channel has too few accepted records or cycles for this analysis.",
    "See records.csv, or add records.",
)
OUTSIDE_BINS = Kind(
    "outside bins",
    "Accepted records lie outside the edges of `bins`.",
    "Widen the edges.",
)
