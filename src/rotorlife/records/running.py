"""Whether the turbine runs in a record, and how often it starts and stops."""

import numpy as np

COLUMNS = ("running_share", "running_mean", "starts", "stops")


def running_statistics(
    values: np.ndarray, step: float, above: float, hold_seconds: float
) -> dict[str, float]:
    """The `COLUMNS` of a signal sampled every `step` seconds; none if over half of it is missing.

    The turbine runs while the signal exceeds `above`. A spell shorter than `hold_seconds` continues the one
    before it, so that noise about the limit is no stop. The record's ends cut its first and last spells
    short, so those need only two samples. A missing sample continues its spell.
    """
    (known,) = np.nonzero(np.isfinite(values))
    if 2 * known.size < max(values.size, 1):
        return {}
    running = values[known] > above
    firsts = np.append(0, np.flatnonzero(running[1:] != running[:-1]) + 1)
    samples = np.diff(np.append(0, known[firsts[1:]]), append=values.size)
    lasting = samples * step >= hold_seconds - 0.01 * step
    lasting[[0, -1]] |= samples[[0, -1]] > 1
    lasting[samples.argmax()] = True
    spells = running[firsts[lasting]]
    changes = np.diff(spells.astype(int))
    return {
        "running_share": float(np.average(spells, weights=samples[lasting])),
        "running_mean": float(values[known].mean()),
        "starts": float(np.sum(changes > 0)),
        "stops": float(np.sum(changes < 0)),
    }
