"""What a column probably is, going by its name."""

import re
from collections.abc import Sequence

from rotorlife.readers.names import fold

_REST = r"(?:[ _(\[].*)?"  # a height, a unit or the like
_TIME = re.compile(
    r"(?:.*/)?(?:t|time|date[ _/-]?time|time[ _-]?stamp|seconds|secs?|zeit|clock|elapsed|utc)" + _REST
)
_WINDS = (
    r"wind1velx|windvxi|horwindv|wind1velxy|windhubvelx",
    r"wsp gl\. coo\.,vy",
    r"(?:.*[ _/])?wind[ _]?(?:speed|spd|vel).*",
    r"(?:.*[ _/])?(?:ws|wsp|wspd|spd|v_?hub|u_?hub|v_?wind|anemo[a-z]*)(?:\d.*)?" + _REST,
)
_NOT_SPEED = re.compile(r"dir|std|dev|max|min|gust|rotor|gen")
_LOADS = {
    "flap": (r"rootmyb\d|rootmflp\d", r"rootmyc\d|rootmoop\d", r".*flap.*"),
    "edge": (r"rootmxb\d|rootmedg\d", r"rootmxc\d|rootmip\d", r".*edge.*"),
    "tower": (r"twrbsmyt", r".*(?:tower|twr).*(?:mom|bend|strain|m[xy]|fa).*|(?:.*/)?(?:tower|twr)" + _REST),
}
_ANY_LOAD = re.compile(r"moment|strain|bend|load|stress|gauge|^m[xy]\b|^sg[ _\d]")
_LOAD_UNIT = re.compile(r"[km]?n[-*\u00b7 _]?m|(?:micro|u|\u03bc)?(?:strain|\u03b5)|[km]pa")
_MOST_LOADS = 4


def time_columns(names: Sequence[str]) -> list[str]:
    """The time column, or a date and a time of day, or none."""
    matches = [name for name in names if _TIME.fullmatch(fold(name))]
    times = sorted(matches, key=lambda name: fold(name).startswith(("t ", "t_")))[
        :1
    ]  # T_air is a temperature
    dates = [name for name in names if fold(name) in ("date", "datum", "day")][:1]
    return dates + times if not times or fold(times[0]) in ("time", "zeit", "clock") else times


def wind_columns(names: Sequence[str]) -> list[int]:
    """The position of the wind speed, or those of its components u and v, or none."""
    folded = {at: fold(name) for at, name in enumerate(names) if not _NOT_SPEED.search(fold(name))}
    for pattern in _WINDS:
        if found := [at for at, name in folded.items() if re.fullmatch(pattern, name)]:
            return found[:1]
    for at, name in folded.items():
        if match := re.fullmatch(r"(.*[ _/])?u((?:[ _(\[\d].*)?)", name):
            partner = f"{match[1] or ''}v{match[2]}"
            return [at, *[other for other, text in folded.items() if text == partner][:1]]
    return [at for at, name in folded.items() if re.fullmatch(r"(?:.*[ _/])?(?:wind|v)" + _REST, name)][:1]


def load_columns(names: Sequence[str], units: Sequence[str]) -> dict[str, int]:
    """Names for a few loads, each with its column's position."""
    folded = [fold(name) for name in names]
    found: dict[str, int] = {}
    for role, patterns in _LOADS.items():
        matches = [
            at for pattern in patterns for at, name in enumerate(folded) if re.fullmatch(pattern, name)
        ]
        if matches := [at for at in matches if at not in found.values()]:
            found[role] = matches[0]
    if found:
        return found
    likely = [at for at, name in enumerate(folded) if _ANY_LOAD.search(name)]
    likely = likely or [at for at, unit in enumerate(units) if _LOAD_UNIT.fullmatch(fold(unit))]
    return {f"load_{number}": at for number, at in enumerate(likely[:_MOST_LOADS], 1)}


def may_be_load(name: str) -> bool:
    """Whether a name leaves it open that the column is a load."""
    return not re.search(r"wind|wsp|spd|speed|record|index|dir|power|temp|batt", fold(name))


def unit_in_name(name: str) -> str:
    """The unit of a name such as `moment_[N_m]`, or ""."""
    match = re.search(r"[\[(]([^\[\]()]*[^\[\]()\d][^\[\]()]*)[\])]\s*$", name)
    return match[1].replace("_", " ") if match else ""
