"""Invented turbines. Each turns rows of weather into ten minutes of flap, edge and tower moment in kN m."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import fft

SAMPLE_RATE, SAMPLES = 4.0, 2400
EXPONENTS = {"flap": 10, "edge": 10, "tower": 4}
_FREQUENCY = fft.rfftfreq(SAMPLES, 1 / SAMPLE_RATE).astype(np.float32)

Loads = dict[str, np.ndarray]  # [row, sample]


@dataclass
class Inflow:
    """The wind of some rows; each attribute is a column."""

    speed: np.ndarray
    std: np.ndarray
    shear: np.ndarray
    density: np.ndarray
    rng: np.random.Generator

    @classmethod
    def of(cls, rows: pd.DataFrame, rng: np.random.Generator) -> "Inflow":
        columns = rows[["wind_speed", "wind_std", "shear", "density"]].to_numpy(np.float32).T[..., None]
        return cls(*columns, rng)

    def gusts(self) -> np.ndarray:
        """The spectrum of fresh Kaimal turbulence with each row's standard deviation."""
        noise = self.rng.standard_normal((len(self.speed), 2 * len(_FREQUENCY)), np.float32)
        spectrum = noise.view(np.complex64) * (1 + 6 * _FREQUENCY * 340 / self.speed) ** np.float32(-5 / 6)
        spectrum[:, 0] = 0
        return spectrum * (self.std * SAMPLES / 2**0.5 / np.linalg.norm(spectrum, axis=1, keepdims=True))

    def at_blade(self, rotation: np.ndarray, eddies: float, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """What a blade turning at `rotation` Hz meets beyond the rotor's mean wind, and its azimuth."""
        turns = np.cumsum(rotation, axis=1) / SAMPLE_RATE + self.rng.random(self.speed.shape, np.float32)
        azimuth = np.float32(2 * np.pi) * turns
        local = (reach * self.shear * self.speed + eddies * fft.irfft(self.gusts())) * np.cos(azimuth)
        return local + 0.5 * eddies * fft.irfft(self.gusts()) * np.sin(2 * azimuth), azimuth


def lagged(spectrum: np.ndarray, seconds: np.ndarray | float) -> np.ndarray:
    """The series of a spectrum after a first-order lag."""
    return fft.irfft(spectrum / (1 + np.complex64(2j * np.pi) * _FREQUENCY * seconds))


def ringing(series: np.ndarray, frequency: float, damping: np.ndarray | float) -> np.ndarray:
    """The series through one mode. Its ends are levelled first, since the transform joins them."""
    ramp = (series[:, -1:] - series[:, :1]) * np.linspace(0, 1, SAMPLES, dtype=np.float32)
    ratio = _FREQUENCY / np.float32(frequency)
    return ramp + fft.irfft(fft.rfft(series - ramp) / (1 - ratio**2 + np.complex64(2j) * damping * ratio))


def pitched(wind: Inflow) -> Loads:
    """3 MW, variable speed, rated at 11.5 m/s. Pitching sheds thrust above that, and bounds the maxima."""
    gusts = wind.gusts()
    rotor, trend = wind.speed + lagged(gusts, 25 / wind.speed), wind.speed + lagged(gusts, 6.0)
    load = np.maximum(trend / 11.5, 0.2)
    speed = np.clip(load, 0.55, 1)
    local, azimuth = wind.at_blade(0.22 * speed, eddies=0.8, reach=0.7)
    thrust = np.where(load < 1, load**2, load**-1.3)
    felt = wind.density * speed * (rotor - trend + local)
    torque = 800 * np.minimum(load, 1) ** 2
    return {
        "flap": 5200 * wind.density * thrust + ringing(330 * felt, 0.8, 0.2),
        "edge": torque + 2100 * np.sin(azimuth) + ringing(55 * load * felt, 1.3, 0.02),
        "tower": ringing(
            wind.density * (40000 * thrust + 3200 * speed * (rotor - trend + 0.15 * local * np.cos(azimuth))),
            0.33,
            0.07,
        ),
    }


def stalled(wind: Inflow) -> Loads:
    """600 kW, fixed speed. Loads grow up to cut-out, and the edge mode loses its damping in deep stall."""
    rotor = wind.speed + lagged(wind.gusts(), 10 / wind.speed)
    local, azimuth = wind.at_blade(np.full(rotor.shape, 0.45, np.float32), eddies=0.6, reach=0.4)

    def lift(speed: np.ndarray) -> np.ndarray:
        return wind.density * (np.tanh(speed / 11) + 0.0011 * speed * np.abs(speed))

    stall = np.clip((wind.speed - 13) / 9, 0, 1)
    blade = lift(rotor + local)
    buffet = stall * wind.density * wind.rng.standard_normal(rotor.shape, np.float32)
    return {
        "flap": ringing(420 * blade + 7 * buffet, 1.6, 0.25 - 0.17 * stall),
        "edge": 110 * np.sin(azimuth) + ringing(55 * blade + 2 * buffet, 1.8, 0.03 - 0.022 * stall),
        "tower": ringing(2300 * lift(rotor + 0.2 * local) + 15 * buffet, 0.75, 0.05 - 0.03 * stall),
    }


def shaved(wind: Inflow) -> Loads:
    """8 MW, rated at 10.5 m/s. It shaves the peak of thrust, and slows its rotor in a storm.

    In light wind the blades pass at the tower's own frequency.
    """
    gusts = wind.gusts()
    rotor, trend = wind.speed + lagged(gusts, 45 / wind.speed), wind.speed + lagged(gusts, 9.0)
    load = np.maximum(trend / 10.5, 0.2)
    speed = np.clip(load, 0.5, 1) * np.clip(1 - 0.025 * (trend - 21), 0.7, 1)
    local, azimuth = wind.at_blade(0.165 * speed, eddies=0.7, reach=0.9)
    thrust = np.minimum(np.where(load < 1, load**2, load**-1.1), 0.82)
    felt = wind.density * speed * (rotor - trend + local)
    passing = 0.07 * wind.shear * wind.speed * np.sin(3 * azimuth)
    torque = 2600 * np.minimum(load, 1) ** 2
    pushed = 150000 * thrust + 11000 * speed * (rotor - trend + 0.1 * local * np.cos(azimuth) + passing)
    return {
        "flap": 21000 * wind.density * thrust + ringing(1050 * felt, 0.6, 0.3),
        "edge": torque + 7000 * np.sin(azimuth) + ringing(210 * np.sqrt(load) * felt, 0.95, 0.015),
        "tower": ringing(wind.density * pushed, 0.27, 0.035 + 0.03 * np.minimum(wind.speed / 12, 1)),
    }


def small(wind: Inflow) -> Loads:
    """1.5 MW, rated at 12.5 m/s, with a quick controller, a quick rotor and a stiff tower."""
    gusts = wind.gusts()
    rotor, trend = wind.speed + lagged(gusts, 15 / wind.speed), wind.speed + lagged(gusts, 4.0)
    load = np.maximum(trend / 12.5, 0.2)
    speed = np.clip(1.15 * load, 0.6, 1)
    local, azimuth = wind.at_blade(0.33 * speed, eddies=0.9, reach=0.6)
    thrust = np.where(load < 1, load**1.8, load**-1.5)
    felt = wind.density * speed * (rotor - trend + local)
    torque = 280 * np.minimum(load, 1) ** 2
    pushed = 16000 * thrust + 1500 * speed * (rotor - trend + 0.2 * local * np.sin(2 * azimuth))
    return {
        "flap": 1700 * wind.density * thrust + ringing(95 * felt, 1.2, 0.15),
        "edge": torque + 520 * np.sin(azimuth) + ringing(24 * load * felt, 1.7, 0.025),
        "tower": ringing(wind.density * pushed, 0.42, 0.05),
    }


def low_wind(wind: Inflow) -> Loads:
    """4 MW on long blades, rated at 9.5 m/s. Its blades twist under load, which softens the large gusts."""
    gusts = wind.gusts()
    rotor, trend = wind.speed + lagged(gusts, 35 / wind.speed), wind.speed + lagged(gusts, 7.0)
    load = np.maximum(trend / 9.5, 0.2)
    speed = np.clip(load, 0.45, 1)
    local, azimuth = wind.at_blade(0.19 * speed, eddies=0.75, reach=0.75)
    thrust = 0.9 * np.tanh(np.where(load < 1, load**2, load**-1.2) / 0.7)
    felt = wind.density * speed * 18 * np.tanh((rotor - trend + local) / 18)
    torque = 1200 * np.minimum(load, 1) ** 2
    pushed = 70000 * thrust + 5200 * speed * (rotor - trend + 0.12 * local * np.cos(2 * azimuth))
    return {
        "flap": 9500 * wind.density * thrust + ringing(520 * felt, 0.7, 0.25),
        "edge": torque + 3300 * np.sin(azimuth) + ringing(105 * load * felt, 1.1, 0.03),
        "tower": ringing(wind.density * pushed, 0.21, 0.08),
    }


def offshore(wind: Inflow) -> Loads:
    """6 MW, rated at 12 m/s. Above that each blade pitches against the shear. Waves push the tower."""
    gusts = wind.gusts()
    rotor, trend = wind.speed + lagged(gusts, 30 / wind.speed), wind.speed + lagged(gusts, 5.0)
    load = np.maximum(trend / 12, 0.2)
    speed = np.clip(load, 0.6, 1)
    local, azimuth = wind.at_blade(0.18 * speed, eddies=0.85, reach=0.65)
    thrust = np.where(load < 1, load**1.9, load**-1.15)
    felt = wind.density * speed * (rotor - trend + local * np.clip(1.4 - 0.4 * load, 0.8, 1))
    torque = 1700 * np.minimum(load, 1) ** 2
    sea = lagged(fft.rfft(wind.rng.standard_normal(rotor.shape, np.float32)), 2.0)
    waves = ringing(sea * (1500 + 25 * wind.speed**2), 0.13, 0.25)
    pushed = 85000 * thrust + 6800 * speed * (rotor - trend + 0.15 * local * np.cos(azimuth))
    return {
        "flap": 12000 * wind.density * thrust + ringing(700 * felt, 0.65, 0.22),
        "edge": torque + 4800 * np.sin(azimuth) + ringing(130 * load * felt, 1.0, 0.02),
        "tower": ringing(wind.density * pushed + waves, 0.29, 0.06),
    }


TURBINES = {each.__name__: each for each in (pitched, stalled, shaved, small, low_wind, offshore)}
