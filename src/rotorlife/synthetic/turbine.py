"""Ten minutes of the turbine's signals: producing, standing, starting or stopping.

They have the shape of real ones: Kaimal turbulence, thrust that peaks at rated wind, rotation harmonics,
the modes of blade and tower, gravity on the edge channel and gauge noise.
"""

from typing import NamedTuple

import numpy as np

SAMPLE_RATE = 10.0  # Hz
SECONDS = 600
FLAP_GAIN, EDGE_GAIN, TOWER_GAIN = 2.0, 2.5, 63.0  # kN m per microstrain
IDLING_RPM = 0.5

_RATED_WIND = 11.5  # m/s
_RATED_ROTATION = 16 / 60  # Hz
_RATED_FLAP, _RATED_EDGE, _GRAVITY = 2400.0, 400.0, 900.0  # kN m
_TOWER_OVER_FLAP = 9.0  # three blades, and a hub three times as high as a blade's thrust is from its root
_STORM_FLAP, _STORM_TOWER = 400.0, 6000.0  # kN m, from the drag of a standing turbine at 25 m/s
_LENGTH_SCALE = 340.0  # m, of the Kaimal spectrum
_FLAP_MODE, _EDGE_MODE, _TOWER_MODE = (1.1, 0.12), (1.9, 0.02), (0.33, 0.06)  # Hz, and the damping ratio
_STANDING_DAMPING = 0.02  # a standing rotor gives the air little hold
_START_SECONDS, _STOP_SECONDS = 40.0, 10.0
_REBOUND = 0.3  # the swing that a stop leaves, over the mean load before it
_GAUGE_NOISE = 1.0  # microstrain

TIME = np.arange(round(SECONDS * SAMPLE_RATE)) / SAMPLE_RATE
_FREQUENCY = np.fft.rfftfreq(len(TIME), 1 / SAMPLE_RATE)


class _Signals(NamedTuple):
    """In m/s, rpm and kN m."""

    wind: np.ndarray
    rpm: np.ndarray
    flap: np.ndarray
    edge: np.ndarray
    tower: np.ndarray


def simulate_record(wind_speed: float, wind_std: float, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Ten minutes of time (s), hub wind (m/s), and flapwise and edgewise root strain (microstrain)."""
    signals = _producing(wind_speed, wind_std, rng)
    return {"time": np.round(TIME, 3)} | _blade_columns(signals, rng)


def simulate_operation(
    wind_speed: float, wind_std: float, ran: bool, runs: bool, change: float, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """The wind and strains of `simulate_record`, with the tower's fore-aft strain and the rotor's rpm.

    The turbine `ran` when the record began, and `runs` when it ends. If those differ, it starts or stops
    `change` seconds into the record.
    """
    producing = _producing(wind_speed, wind_std, rng)
    signals = producing if ran and runs else _standing(producing.wind, rng)
    if ran != runs:
        signals = _changing(producing, signals, runs, np.maximum(TIME - change, 0))
    return _blade_columns(signals, rng) | {
        "tower_strain": _strain(signals.tower, TOWER_GAIN, rng),
        "rpm": np.round(signals.rpm, 2),
    }


def rotation_at(wind_speed: np.ndarray) -> np.ndarray:
    """The speed of the producing rotor, in Hz."""
    return _RATED_ROTATION * np.clip(wind_speed / _RATED_WIND, 0.5, 1)


def wandering(seconds: float, rng: np.random.Generator) -> np.ndarray:
    """A record of smooth noise with unit variance, which forgets its past in about so many seconds."""
    return _noise(1 / (1 + (2 * np.pi * _FREQUENCY * seconds) ** 2), rng)


def _producing(wind_speed: float, wind_std: float, rng: np.random.Generator) -> _Signals:
    kaimal = (1 + 6 * _FREQUENCY * _LENGTH_SCALE / wind_speed) ** (-5 / 6)
    gusts = wind_std * _noise(kaimal, rng)
    over_rotor = wind_speed + _lagged(gusts, 20 / wind_speed)
    trend = wind_speed + _lagged(gusts, 6.0)  # what the controller follows
    load_factor = np.clip(trend / _RATED_WIND, 0.2, None)
    rotation = rotation_at(trend)
    azimuth = 2 * np.pi * (np.cumsum(rotation) / SAMPLE_RATE + rng.random())

    # The blade sweeps through shear once a turn, and through eddies at every multiple of that.
    local = over_rotor - trend + 0.5 * rng.uniform(0.08, 0.25) * trend * np.cos(azimuth)
    swept = {}
    for harmonic in (1, 2, 3):
        eddies = _noise(kaimal, rng) + 1j * _noise(kaimal, rng)
        swept[harmonic] = 0.55 * wind_std / harmonic**1.3 * (eddies * np.exp(1j * harmonic * azimuth)).real
        local += swept[harmonic]
    sensitivity = 150 * rotation / _RATED_ROTATION  # kN m for each m/s at the blade
    # Pitching sheds the thrust above rated wind.
    steady = _RATED_FLAP * np.where(load_factor < 1, load_factor**2, load_factor**-1.4)
    flap = steady + _filtered(sensitivity * local, _resonance(*_FLAP_MODE))
    edge = _RATED_EDGE * np.minimum(load_factor, 1) ** 2 + _GRAVITY * np.sin(azimuth)
    edge += _filtered(0.2 * load_factor * sensitivity * local, _resonance(*_EDGE_MODE))
    # Over three blades, the first two harmonics cancel.
    buffeting = _filtered(sensitivity * (over_rotor - trend + swept[3]), _resonance(*_TOWER_MODE))
    return _Signals(wind_speed + gusts, 60 * rotation, flap, edge, _TOWER_OVER_FLAP * (steady + buffeting))


def _standing(wind: np.ndarray, rng: np.random.Generator) -> _Signals:
    """The rotor idles with feathered blades, so their weight bends them flapwise."""
    drag = (_lagged(wind, 1.0) / 25) ** 2
    weight = _GRAVITY * np.sin(2 * np.pi * (TIME * IDLING_RPM / 60 + rng.random()))
    flap, edge, tower = (
        _filtered(drag, _resonance(frequency, _STANDING_DAMPING))
        for frequency, _ in (_FLAP_MODE, _EDGE_MODE, _TOWER_MODE)
    )
    return _Signals(
        wind,
        np.full(len(TIME), IDLING_RPM),
        _STORM_FLAP * flap + 0.5 * weight,
        _STORM_FLAP * edge + 0.2 * weight,
        _STORM_TOWER * tower,
    )


def _changing(producing: _Signals, standing: _Signals, starts: bool, since: np.ndarray) -> _Signals:
    """From one state to the other. A stop takes the thrust away so fast that the tower rings."""
    done = np.sin(np.pi / 2 * np.minimum(since / (_START_SECONDS if starts else _STOP_SECONDS), 1)) ** 2
    share = done if starts else 1 - done
    signals = _Signals(*(off + share * (on - off) for on, off in zip(producing, standing, strict=True)))
    if starts:
        return signals
    phase = 2 * np.pi * _TOWER_MODE[0] * since
    ringing = _REBOUND * done * np.exp(-_STANDING_DAMPING * phase) * np.cos(phase)
    return signals._replace(tower=signals.tower + producing.tower.mean() * ringing)


def _blade_columns(signals: _Signals, rng: np.random.Generator) -> dict[str, np.ndarray]:
    return {
        "wind": np.round(np.abs(signals.wind), 3),
        "flap_strain": _strain(signals.flap, FLAP_GAIN, rng),
        "edge_strain": _strain(signals.edge, EDGE_GAIN, rng),
    }


def _strain(load: np.ndarray, gain: float, rng: np.random.Generator) -> np.ndarray:
    return np.round(load / gain + rng.normal(0, _GAUGE_NOISE, len(TIME)), 1)


def _noise(amplitude: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Gaussian noise of zero mean and unit variance with this amplitude spectrum."""
    series = _filtered(rng.standard_normal(len(TIME)), amplitude)
    return (series - series.mean()) / series.std()


def _resonance(frequency: float, damping: float) -> np.ndarray:
    ratio = _FREQUENCY / frequency
    return 1 / (1 - ratio**2 + 2j * damping * ratio)


def _lagged(series: np.ndarray, seconds: float) -> np.ndarray:
    return _filtered(series, 1 / (1 + 2j * np.pi * _FREQUENCY * seconds))


def _filtered(series: np.ndarray, response: np.ndarray) -> np.ndarray:
    return np.fft.irfft(np.fft.rfft(series) * response, len(series))
