"""What a column probably is. Its name proposes, and its unit and values must agree."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotorlife.readers.names import fold

_REST = r"(?:[ _(\[].*)?"  # a height, a unit or the like
_TIME = re.compile(
    r"(?:.*/)?(?:t|(?:\w+\.)*time|date[ _/-]?time|time[ _-]?stamp|seconds|secs?|zeit|clock|elapsed|utc"
    r"|x_value)" + _REST
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+(?:\.\d+)?|%")

# The patterns below are sought in a column's `words`. Of several, the earlier are the surer.
_WINDS = (
    r"^(?:wind 1 vel xy?|wind vxi|hor wind v|wind hub vel x|wsp gl coo vy|hub wind speed magnitude)$",
    r"\bwind ?(?:speed|spd|vel\w*|geschw\w*)\b|\b(?:ws|wsp|wspd|spd|[uv] ?hub|[uv] ?wind|anemo\w*|cup)\b",
    r"\bwind\b|^[uv](?: \d.*)?$",
)
_FREE_WIND = r"\b(?:hub|mast|metmast|met|ref\w*)\b"
_DISTURBED_WIND = r"\b(?:nac\w*|bup|backup|nominal|est\w*|rel|pitot|lateral|vertical)\b|%"
_STATISTIC = r"\b(?:std\w*|sd|dev|max\w*|min\w*|gust|rms|del|status|flag|ok)\b"
_NOT_WIND = (
    r"\b(?:dir\w*|wd|rot\w*|gen\w*|rpm|omega|yaw|pitch|temp\w*|power|azi\w*|volt\w*|batt\w*|count\w*)\b"
)
_NOT_LOAD = (
    r"\b(?:wind|wsp|spd|speed|record|index|dir\w*|power|temp\w*|batt\w*|rpm|angle|pitch|azi\w*|time|acc\w*"
    r"|defl\w*|disp\w*|vel\w*|pos\w*|mode|freq\w*|clearance|approach)\b"
)
_NAMED = {
    "flap": (r"^root (?:myb|m flp) \d$", r"^root (?:myc|m oo p) \d$", r"flap|schlag"),
    "edge": (r"^root (?:mxb|m edg) \d$", r"^root (?:mxc|mip) \d$", r"edge|lead ?lag|schwenk"),
}
_BLADE_MOMENT = re.compile(r"(?=.*\b(?:blade|bl|root|mb|mb[xy])\b).*?\b(?:m ?b? ?|mom\w* |bend\w* )([xy])\b")
_TOWER = r"\b(?:tower|twr|turm|tb|tt)\b"
_BENDING = r"\b(?:mom\w*|bend\w*|strain|m ?[xy]t?|fa|fore ?aft|side ?side|ss)\b|^(?:tower|twr)\b[ \d]*$"
_ANY_LOAD = r"moment|strain|bend|load|stress|gauge|\bm[xy]\b|^sg\b"

# Each signal that tells a running turbine, with the share of its largest value above which one runs.
_RUNNING = (
    (
        r"\b(?:rot\w*|lss\w*|shaft)\b.*\b(?:speed|spd|rpm|tip v[xy]a?)\b|\b(?:rotorspeed|rotordrehzahl)\b",
        0.25,
    ),
    (r"\bgen\w* (?:speed|spd|rpm)\b|\b(?:rpm|omega|drehzahl)\b", 0.25),
    (r"\b(?:power|pwr|activepower|wirkleistung|leistung)\b", 0.005),
)
_NOT_RUNNING = (
    r"\b(?:react\w*|factor|supply|set\w*|ref\w*|demand\w*|limit|curve|coef\w*|acc\w*|wind|fan|pump)\b"
)

_SPEED_UNIT = re.compile(r"m ?/ ?s(?:ec|econd)?|m[ .]?s ?\^?-1|mps|met(?:er|re)s?(?:/| per )second")
_MOMENT_UNIT = re.compile(r"[km]?n[-*.\u00b7 _]?m")
_LOAD_UNIT = re.compile(
    r"[km]?n[-*.\u00b7 _]?m|(?:micro|u|\u03bc)?(?:strain|\u03b5)|[u\u03bc](?:m/m|e)|[km]pa|mv/v"
)
_OTHER_UNIT = re.compile(
    r"(?:deg\w*|\u00b0|rad|[mc]?m)(?:/s.*)?|rpm|[km]?w|s|hz|g|%|m?bar|\u00b0c|km/h|mph|knots?"
)
_KNOWN_UNITS = (_LOAD_UNIT, _OTHER_UNIT, re.compile(r"m?v|volts?|ma|ohm|k?n|kph"))
_MOST_LOADS = 6


@dataclass(frozen=True, eq=False)
class Column:
    """`key` names it in a config. `values` are its finite samples in one record, if that was read."""

    name: str
    key: str
    unit: str
    low: float
    high: float
    values: np.ndarray

    @cached_property
    def words(self) -> str:
        """Its name in lower case, without a unit, and parted where case, digits or signs part it."""
        name = re.sub(r"\[[^\[\]]*\]\s*$", "", self.name[:300]).removesuffix(f"({self.unit})")
        return " ".join(_WORD.findall(name)).lower()

    def says(self, pattern: str) -> bool:
        """Whether its `words` have the pattern."""
        return re.search(pattern, self.words) is not None

    def is_in(self, unit: re.Pattern[str]) -> bool:
        """Whether it states such a unit."""
        return unit.fullmatch(fold(self.unit)) is not None

    @property
    def scatter(self) -> float:
        return float(self.values.std()) if self.values.size else 0.0


def time_columns(names: Sequence[str]) -> list[str]:
    """The time column, or a date and a time of day, or none."""
    matches = [name for name in names if _TIME.fullmatch(fold(name))]
    times = sorted(matches, key=lambda name: fold(name).startswith(("t ", "t_")))[
        :1
    ]  # T_air is a temperature
    dates = [name for name in names if fold(name) in ("date", "datum", "day")][:1]
    return dates + times if not times or fold(times[0]) in ("time", "zeit", "clock") else times


def named_like_wind(columns: Sequence[Column]) -> list[list[Column]]:
    """Each speed, or pair of components u and v, that its name proposes; the likeliest first."""
    usable = [column for column in columns if not column.says(f"{_STATISTIC}|{_NOT_WIND}")]
    by_words = {column.words: column for column in usable}
    ranked = []
    for column in usable:
        tier = next((at for at, pattern in enumerate(_WINDS) if column.says(pattern)), None)
        partner = by_words.get(re.sub(r"\bu\b", "v", column.words)) if column.says(r"\bu\b") else None
        if tier is not None or column.says(r"\bu\b"):
            rank = (
                len(_WINDS) - 1 if tier is None else tier,
                column.says(_DISTURBED_WIND),
                not column.says(_FREE_WIND),
            )
            ranked.append((rank, [column, partner] if partner else [column]))
    return [found for _, found in sorted(ranked, key=lambda each: (each[0], -len(each[1])))]


def wind_columns(columns: Sequence[Column]) -> list[Column]:
    """The wind speed, or its components u and v, or none."""
    named = named_like_wind(columns)
    for found in named:
        # Only a clear name is believed of a storm: a pitot tube on a blade reads as much.
        if _is_speed(found, 75 if found[0].says("|".join(_WINDS[:2])) else 30):
            return found
    if unread := [found for found in named if not found[0].values.size]:
        return unread[0]
    unnamed = [
        column
        for column in columns
        if not column.says(f"{_STATISTIC}|{_NOT_WIND}|{_ANY_LOAD}|flap|edge|{_TOWER}")
        and _is_speed([column], 30)
        and column.values.mean() > 2
        and 0.03 < column.scatter / column.values.mean() < 0.5
    ]
    # The rotor's speed and the pitch follow the wind, but more smoothly.
    return sorted(unnamed, key=lambda column: (not column.is_in(_SPEED_UNIT), -_roughness(column)))[:1]


def _is_speed(components: list[Column], highest: float) -> bool:
    """Whether these could be a wind in m/s. A cross-wind, which is often negative, could not."""
    first = components[0]
    if not first.values.size or (not first.is_in(_SPEED_UNIT) and any(map(first.is_in, _KNOWN_UNITS))):
        return False
    if len(components) > 1 and components[1].values.size:
        return 0.5 < np.sqrt(sum(np.median(each.values**2) for each in components)) < highest
    lowest, middle = np.quantile(first.values, [0.05, 0.5])
    return bool(lowest >= 0 and 0.5 < middle < highest)


def _roughness(column: Column) -> float:
    """The scatter of its steps over its own; 0 for a ramp, and for noise with no memory."""
    ratio = float(np.diff(column.values).std()) / column.scatter
    return ratio if ratio < 1 else 0.0


def load_columns(columns: Sequence[Column]) -> dict[str, Column]:
    """Names for a few loads: each blade's flap and edge and the tower's base, or else any likely ones."""
    usable = [
        column
        for column in columns
        if column.low != column.high
        and not column.is_in(_OTHER_UNIT)
        and not column.says(_STATISTIC)
        and (column.is_in(_LOAD_UNIT) or not column.says(_NOT_LOAD))
    ]
    # A live gauge goes before a dead one, and a calibrated moment before a raw signal.
    usable.sort(
        key=lambda column: (not column.values.size, not column.is_in(_MOMENT_UNIT), not column.says("root"))
    )
    firsts = _blade_pair(usable)
    for role, patterns in _NAMED.items():
        if named := [column for pattern in patterns for column in usable if column.says(pattern)]:
            firsts[role] = named[0]
    found: dict[str, Column] = {}
    for role in _NAMED:
        for label, column in _on_each_blade(firsts[role], usable) if role in firsts else ():
            if column not in found.values():
                found[f"{role}_{label}" if role in found else role] = column
    if towers := [column for column in usable if column.says(_TOWER) and column.says(_BENDING)]:
        # The base's fore-aft moment varies most. It is about x in one program and y in another.
        fore_aft = r"\b(?:fa|fore ?aft)\b"
        found["tower"] = max(
            towers,
            key=lambda each: (each.says("twr bs myt"), each.says(fore_aft), each.scatter),
        )
    if found:
        return found
    likely = [column for column in usable if column.says(_ANY_LOAD) or column.is_in(_LOAD_UNIT)]
    if likely:
        return {f"load_{number}": column for number, column in enumerate(likely[:_MOST_LOADS], 1)}
    return dict(zip(["load"], (column for column in usable if column.low < column.high), strict=False))


def _blade_pair(columns: list[Column]) -> dict[str, Column]:
    """Flap and edge among a blade's moments about x and y. Programs differ in which is which, so values tell.

    Gravity makes the edge moment nearly a sine wave, which has a low kurtosis and a mean near zero.
    """
    pairs: dict[str, dict[str, Column]] = {}
    for column in columns:
        if (match := _BLADE_MOMENT.match(column.words)) and column.scatter:
            rest = column.words[: match.start(1)] + column.words[match.end(1) :]
            pairs.setdefault(rest, {}).setdefault(match[1], column)
    whole = [list(pair.values()) for pair in pairs.values() if len(pair) == 2]
    if not whole:
        return {}
    # The root bends most. Another blade's root is about as good, so the first of those is taken.
    most = max(pair[0].scatter + pair[1].scatter for pair in whole)
    pair = next(pair for pair in whole if pair[0].scatter + pair[1].scatter > 0.8 * most)
    kurtosis = [float(np.mean(((each.values - each.values.mean()) / each.scatter) ** 4)) for each in pair]
    offset = [abs(each.values.mean()) / each.scatter for each in pair]
    edge = int(np.argmin(kurtosis if abs(kurtosis[0] - kurtosis[1]) > 0.5 else offset))
    return {"flap": pair[1 - edge], "edge": pair[edge]}


def _on_each_blade(first: Column, columns: list[Column]) -> list[tuple[str, Column]]:
    """The column, and those whose names differ from it only in a blade's number or letter; by that label."""
    words, by_words = first.words.split(), {column.words: column for column in reversed(columns)}
    for labels in ("123", "abc"):
        for at in (at for at, word in enumerate(words) if word in set(labels)):
            named = {label: " ".join([*words[:at], label, *words[at + 1 :]]) for label in labels}
            found = [(label, by_words[name]) for label, name in named.items() if name in by_words]
            if len(found) > 1:
                return found
    return [("", first)]


def named_like_running(columns: Sequence[Column]) -> list[Column]:
    """The rotor's speed, the generator's and the power, by their names; the likeliest first."""
    usable = [each for each in columns if not each.says(f"{_STATISTIC}|{_NOT_RUNNING}")]
    return [each for pattern, _ in _RUNNING for each in usable if each.says(pattern)]


def running_signal(columns: Sequence[Column]) -> tuple[Column, float] | None:
    """The likeliest of those that has values, and a value above which the turbine runs."""
    for column in named_like_running(columns):
        if column.high > max(-column.low, 0):
            share = next(share for pattern, share in _RUNNING if column.says(pattern))
            return column, float(f"{share * column.high:.1g}")
    return None


def unit_in_name(name: str) -> str:
    """The unit of a name such as `moment_[N_m]`, or ""."""
    match = re.search(r"[\[(]([^\[\]()]*[^\[\]()\d][^\[\]()]*)[\])]\s*$", name)
    return match[1].replace("_", " ") if match else ""
