"""From synthetic gauges on a tower to fore-aft and side-side moments, a rose, and a weld's life."""

from pathlib import Path

import numpy as np

import rotorlife
from rotorlife.synthetic import simulate_record

AREA, SECOND_MOMENT, RADIUS, MODULUS = 0.3930, 0.8543, 2.07, 210  # m^2, m^4, m, GPa
WEIGHT = 2500  # kN


def record(wind, rng):
    """The demo's blade loads stand in for a tower's, under a nacelle that turns about the south-west."""
    wind_std = (0.1 * wind + 0.5) * rng.lognormal(0, 0.25)
    blade, other = (simulate_record(wind, wind_std, rng) for _ in range(2))
    fore_aft = 20 * blade["flap_strain"]
    side_side = 5 * (other["flap_strain"] - other["flap_strain"].mean())
    yaw = (rng.normal(230, 40) + np.linspace(0, rng.normal(0, 8), len(fore_aft))) % 360
    columns = {"time": blade["time"], "wind": blade["wind"], "yaw": yaw}
    for bearing in (15, 105, 195, 285):
        angle = np.radians(bearing - yaw)
        moment = fore_aft * np.cos(angle) + side_side * np.sin(angle)
        columns[f"strain_{bearing:03}"] = (moment * RADIUS / SECOND_MOMENT - WEIGHT / AREA) / MODULUS
    return columns | {"true_fore_aft": fore_aft, "true_side_side": side_side}


def main():
    rng = np.random.default_rng(1)
    records = [record(wind, rng) for wind in np.linspace(4.1, 24.9, 100)]
    results = rotorlife.analyse(Path(__file__).with_name("tower.yaml"), records)
    for name in ("fore_aft", "side_side"):
        found = results.records.query("channel == @name")["std"].iloc[0]
        true = records[0][f"true_{name}"].std()
        print(f"{name}, std in the first record: {found:.0f} kN m, and truly {true:.0f}")
    print(results.rose[["bearing", "lifetime_del", "miner_sum", "worst"]])
    print(results.miner_sums.T)
    print(results.service_life[["years", "beta", "pf_sampled", "warnings"]].to_string())
    results.figure("rose").savefig("rose.png")


if __name__ == "__main__":
    main()
