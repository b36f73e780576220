"""Units as files spell them, and the factors between them. This module imports no numpy."""

import math
import re
import unicodedata
from functools import lru_cache

_IN_NAME = re.compile(r"(?:\[([^\[\]]*)\]|\(([^()]*)\))\s*$")
_NONE = {"", "-", "--", "n/a", "na", "none", "?"}
_PREFIXES = {"": 1.0, "G": 1e9, "M": 1e6, "k": 1e3, "K": 1e3, "h": 1e2, "c": 1e-2, "m": 1e-3, "u": 1e-6}
# In a unit of one letter case, such as mpa or MV/V, an m is mega for these and milli for the others.
_LARGE = ("moment", "force", "stress", "power")
_FOOT, _POUND_FORCE = 0.3048, 4.4482216152605

# For each quantity, its spellings in lower case without separators, and their sizes in SI units.
_QUANTITIES: dict[str, dict[str, float]] = {
    "moment": {"nm": 1, "nmm": 1e-3, "kipft": 1e3 * _POUND_FORCE * _FOOT}
    | dict.fromkeys(("lbft", "lbfft", "ftlb", "ftlbf"), _POUND_FORCE * _FOOT),
    "force": {"n": 1, "lbf": _POUND_FORCE, "kip": 1e3 * _POUND_FORCE},
    "stress": {"pa": 1, "n/m2": 1, "n/mm2": 1e6, "psi": 6894.757293168, "ksi": 6894757.293168},
    "strain": dict.fromkeys(("strain", "m/m", "ε", "eps"), 1.0)
    | dict.fromkeys(("microstrain", "ue", "ustr"), 1e-6),
    "voltage": dict.fromkeys(("v", "volt", "volts"), 1.0),
    "bridge output": {"v/v": 1},
    "power": {"w": 1},
    "speed": dict.fromkeys(("m/s", "m/sec", "ms1", "mps", "meters/second", "metres/second"), 1.0)
    | dict.fromkeys(("km/h", "km/hr", "kph", "kmh", "kmh1", "kmph"), 1 / 3.6)
    | dict.fromkeys(("kt", "kts", "knot", "knots"), 1852 / 3600)
    | dict.fromkeys(("mph", "mi/h"), 0.44704)
    | dict.fromkeys(("ft/s", "ft/sec", "fps"), _FOOT),
    "angle": dict.fromkeys(("deg", "degree", "degrees", "°"), math.pi / 180) | {"rad": 1},
    "rotation": dict.fromkeys(("rpm", "1/min"), math.pi / 30) | {"rad/s": 1, "deg/s": math.pi / 180},
}
_SIZES = {name: (kind, size) for kind, sizes in _QUANTITIES.items() for name, size in sizes.items()}


@lru_cache(maxsize=256)
def stated_unit(name: str, unit: str) -> str:
    """A column's unit: that of its file's units row, or else a known one in brackets after its name."""
    if unit.strip().lower() not in _NONE:
        return unit.strip()
    found = _IN_NAME.search(name[-40:])
    inside = (found[1] or found[2] or "").strip() if found else ""
    return inside if meaning(inside)[0] in _QUANTITIES else ""


@lru_cache(maxsize=256)
def meaning(unit: str) -> tuple[str, float]:
    """What a unit measures, and its size in SI units. One that is not known measures only itself."""
    text = unicodedata.normalize("NFKC", unit).replace("μ", "u")
    text = re.sub(r"[\s\-\u2212_.*·⋅^()\[\]]", "", text)
    if text.lower() in _SIZES:
        return _SIZES[text.lower()]
    if text[:1] in _PREFIXES and text[1:].lower() in _SIZES:
        kind, size = _SIZES[text[1:].lower()]
        prefix = text[0]
        if prefix in "mM" and (text.islower() or text.isupper()):
            prefix = "M" if kind in _LARGE else "m"
        return kind, float(f"{size * _PREFIXES[prefix]:.15g}")
    return f"'{text.lower()}'", 1.0


@lru_cache(maxsize=256)
def factor(unit: str, wanted: str) -> float | None:
    """What turns a number in `unit` into one in `wanted`; None if they do not measure the same thing."""
    (kind, size), (wanted_kind, wanted_size) = meaning(unit), meaning(wanted)
    return float(f"{size / wanted_size:.15g}") if kind == wanted_kind else None


def wind_factor(unit: str) -> float | None:
    """What turns a wind in `unit` into m/s; None if that is no speed. Of a wind, kn is knots."""
    return factor("kt" if unit.lower() == "kn" else unit, "m/s")
