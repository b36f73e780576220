"""From synthetic arrays in memory to factors and a plot."""

import numpy as np

import rotorlife
from rotorlife.synthetic import simulate_record  # stands in for your own records

rng = np.random.default_rng(1)
records = [
    simulate_record(wind, (0.1 * wind + 0.5) * rng.lognormal(0, 0.25), rng) for wind in rng.uniform(4, 25, 80)
]
config = {
    "records": {"time": "time", "wind": "wind"},
    "channels": {"flap": {"column": "flap_strain", "gain": 2.0, "unit": "kN m", "sn_exponent": 10}},
    "site": {"iec_class": "IIB", "cut_in": 4, "cut_out": 25},
    "design": {"target_pf": [1e-3, 1e-4]},
}
results = rotorlife.analyse(config, records)
print(results.factors.query("selected")[["target_pf", "gamma_load", "phi_resistance", "verdict"]])
results.figure("damage_by_wind", "flap").savefig("damage_by_wind.png")
