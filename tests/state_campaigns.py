"""A synthetic turbine that starts and stops, in consecutive records at 1 Hz."""

from functools import cache

import numpy as np

START = 1_700_000_400.0
CONFIG = {
    "records": {"time": "t", "wind": "wind"},
    "channels": {"flap": {"column": "flap", "sn_exponent": 10}},
    "site": {"iec_class": "IIIB", "cut_in": 4, "cut_out": 14},
    "bins": {"wind": [4, 6, 8, 10, 12, 14]},
    "tables": {"exponents": [10.5]},
    "bootstrap": {"resamples": 50},
    "design": {"models": ["weibull"], "target_pf": [1e-3]},
    "states": {"running": {"column": "rpm", "above": 2}},
}


@cache
def operated(count):
    """The records, and the state of each. The turbine stands in calms and storms, and once for a fault."""
    rng, time = np.random.default_rng(5), np.arange(600.0)
    means = 8.8 + 6.3 * np.sin(np.arange(count) * 2 * np.pi / 47) + rng.normal(0, 0.2, count)
    wanted = (means > 4) & (means < 14) & ~np.isin(np.arange(count), [50, 51, 52])
    records, states = [], []
    for number, mean in enumerate(means):
        before, after = wanted[max(number - 1, 0)], wanted[number]
        share = np.interp(time, [290, 310], [before, after])
        gusts = np.convolve(rng.normal(size=603), np.full(4, 0.5), "valid")
        gusts = (gusts - gusts.mean()) * mean * rng.uniform(0.1, 0.25)
        parked = mean * np.append(np.full(100, gusts[100]), gusts[100:])  # at rest at first
        flap = share * (300 * mean + 150 * gusts + rng.normal(0, 20, 600)) + (1 - share) * parked
        records.append(
            {"t": START + 600 * number + time, "wind": mean + gusts, "flap": flap, "rpm": 12 * share}
        )
        states.append([["parked", "start"], ["stop", "production"]][int(before)][int(after)])
    return records, states
