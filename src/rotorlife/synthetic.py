"""A synthetic test campaign of an invented 2 MW pitch-controlled turbine, for the demo.

The records have the shape of real ones: Kaimal turbulence, thrust that peaks at rated wind, rotation
harmonics, blade modes, gravity on the edge channel and gauge noise. They are no design loads.
"""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

SAMPLE_RATE = 10.0  # Hz
SECONDS = 600
FLAP_GAIN, EDGE_GAIN = 2.0, 2.5  # kN m per microstrain

_RATED_WIND = 11.5  # m/s
_RATED_ROTATION = 16 / 60  # Hz
_RATED_FLAP, _RATED_EDGE, _GRAVITY = 2400.0, 400.0, 900.0  # kN m
_LENGTH_SCALE = 340.0  # m, of the Kaimal spectrum
_FLAP_MODE, _EDGE_MODE = (1.1, 0.12), (1.9, 0.02)  # Hz, and the damping ratio
_GAUGE_NOISE = 1.0  # microstrain

_TIME = np.arange(round(SECONDS * SAMPLE_RATE)) / SAMPLE_RATE
_FREQUENCY = np.fft.rfftfreq(len(_TIME), 1 / SAMPLE_RATE)


def write_campaign(folder: Path, records: int = 200, seed: int = 2024) -> None:
    """Write `synthetic_000.csv` and so on. Strong winds are over-represented, as a planned campaign's are."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(seed)
    for number, share in enumerate((rng.permutation(records) + rng.random(records)) / records):
        wind_speed = 4 + 21 * share**1.3
        wind_std = 0.14 * (0.75 * wind_speed + 3.8) * rng.lognormal(0, 0.25)
        table = pa.table(simulate_record(wind_speed, wind_std, rng))
        with (folder / f"synthetic_{number:03}.csv").open("wb") as file:
            file.write((",".join(table.column_names) + "\n").encode())
            csv.write_csv(table, file, csv.WriteOptions(include_header=False))


def simulate_record(wind_speed: float, wind_std: float, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Ten minutes of time (s), hub wind (m/s), and flapwise and edgewise root strain (microstrain)."""
    kaimal = (1 + 6 * _FREQUENCY * _LENGTH_SCALE / wind_speed) ** (-5 / 6)
    gusts = wind_std * _noise(kaimal, rng)
    over_rotor = wind_speed + _filtered(gusts, 1 / (1 + 2j * np.pi * _FREQUENCY * 20 / wind_speed))
    trend = wind_speed + _filtered(
        gusts, 1 / (1 + 2j * np.pi * _FREQUENCY * 6.0)
    )  # what the controller follows
    load_factor = np.clip(trend / _RATED_WIND, 0.2, None)
    rotation = _RATED_ROTATION * np.clip(load_factor, 0.5, 1)
    azimuth = 2 * np.pi * (np.cumsum(rotation) / SAMPLE_RATE + rng.random())

    # The blade sweeps through shear once a turn, and through eddies at every multiple of that.
    local = over_rotor - trend + 0.5 * rng.uniform(0.08, 0.25) * trend * np.cos(azimuth)
    for harmonic in (1, 2, 3):
        eddies = _noise(kaimal, rng) + 1j * _noise(kaimal, rng)
        local += 0.55 * wind_std / harmonic**1.3 * (eddies * np.exp(1j * harmonic * azimuth)).real
    sensitivity = 150 * rotation / _RATED_ROTATION  # kN m for each m/s at the blade
    thrust = np.where(
        load_factor < 1, load_factor**2, load_factor**-1.4
    )  # pitching sheds it above rated wind
    flap = _RATED_FLAP * thrust + _filtered(sensitivity * local, _resonance(*_FLAP_MODE))
    edge = _RATED_EDGE * np.minimum(load_factor, 1) ** 2 + _GRAVITY * np.sin(azimuth)
    edge += _filtered(0.2 * load_factor * sensitivity * local, _resonance(*_EDGE_MODE))
    return {
        "time": np.round(_TIME, 3),
        "wind": np.round(np.abs(wind_speed + gusts), 3),
        "flap_strain": np.round(flap / FLAP_GAIN + rng.normal(0, _GAUGE_NOISE, len(_TIME)), 1),
        "edge_strain": np.round(edge / EDGE_GAIN + rng.normal(0, _GAUGE_NOISE, len(_TIME)), 1),
    }


def _noise(amplitude: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Gaussian noise of zero mean and unit variance with this amplitude spectrum."""
    series = _filtered(rng.standard_normal(len(_TIME)), amplitude)
    return (series - series.mean()) / series.std()


def _resonance(frequency: float, damping: float) -> np.ndarray:
    ratio = _FREQUENCY / frequency
    return 1 / (1 - ratio**2 + 2j * damping * ratio)


def _filtered(series: np.ndarray, response: np.ndarray) -> np.ndarray:
    return np.fft.irfft(np.fft.rfft(series) * response, len(series))
