"""A record's time series and spectrum, made small enough to store and draw."""

import numpy as np

_STRETCHES, _BANDS, _WINDOWS = 400, 240, 4


def outline(load: np.ndarray) -> np.ndarray:
    """The places of the lowest and highest sample in each of up to 400 stretches, in order of time.

    A stretch without a sample gives the place of a NaN.
    """
    width = -(-load.size // _STRETCHES)
    rows = np.pad(load, (0, -load.size % width), mode="edge").reshape(-1, width)
    missing, starts = np.isnan(rows), width * np.arange(len(rows))
    lowest, highest = np.where(missing, np.inf, rows).argmin(1), np.where(missing, -np.inf, rows).argmax(1)
    return np.unique(np.append(starts + lowest, starts + highest))


def spectral_density(load: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in Hz, and the one-sided density there in (load's unit)^2 / Hz, by Welch's method.

    S(f) = 2 step mean(|FFT(w x)|^2) / sum(w^2), over half-overlapping quarters x of the record, each less
    its mean, with the Hann window w. Missing samples are bridged. Lines are averaged in 240 bands of equal
    width in ln f. It is written out since importing scipy.signal takes longer than the whole step.
    """
    size = load.size // (2 * _WINDOWS) * 2
    if size < 8:
        return np.empty(0), np.empty(0)
    known = np.flatnonzero(~np.isnan(load))
    whole = np.interp(np.arange(load.size), known, load[known])
    parts = np.lib.stride_tricks.sliding_window_view(whole, size)[:: size // 2]
    window = np.hanning(size + 1)[:-1]
    lines = np.fft.rfft((parts - parts.mean(axis=1, keepdims=True)) * window)[:, 1:-1]
    density = 2 * step * (np.abs(lines) ** 2).mean(axis=0) / (window**2).sum()
    numbers = np.arange(1, size // 2)
    _, band, counts = np.unique(
        (_BANDS * np.log(numbers) / np.log(size // 2)).astype(int), return_inverse=True, return_counts=True
    )
    return np.bincount(band, numbers) / counts / (size * step), np.bincount(band, density) / counts
