"""Records."""

from rotorlife.flags import Kind

RECORDS_REJECTED = Kind(
    "records rejected",
    "Some records were left out.",
    "See their reasons in records.csv, and correct the config if it is the cause.",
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
