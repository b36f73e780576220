"""What a column probably is, going by its name."""

import re
from collections.abc import Sequence

from rotorlife.records.names import fold

_TIME = re.compile(
    r"(?:.*/)?(?:t|time|date[ _/-]?time|time[ _-]?stamp|seconds|secs?|zeit|clock|elapsed|utc|epoch)(?:[ _(\[].*)?"
)


def time_columns(names: Sequence[str]) -> list[str]:
    """The time column, or a date and a time of day, or none."""
    times = [name for name in names if _TIME.fullmatch(fold(name))][:1]
    dates = [name for name in names if fold(name) in ("date", "datum", "day")][:1]
    return dates + times if not times or fold(times[0]) in ("time", "zeit", "clock") else times
