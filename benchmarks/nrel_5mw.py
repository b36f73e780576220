"""The model's DEL over the counted DEL on NREL 5 MW records, by default and by Lange's procedure.

python benchmarks/nrel_5mw.py OUTB_FOLDER
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from campaigns import NREL_CHANNELS, nrel_config, timed, write_config

LANGE = {
    "channels": {name: keys | {"min_range": 0} for name, keys in NREL_CHANNELS.items()},
    "bootstrap": {"unit": "cycle"},
    "surfaces": {"form": "power_law"},
}
SHOWN = [
    "channel",
    "model",
    "selected",
    "form",
    "min_range",
    "dropped_damage",
    "del_ratio",
    "del_ratio_std",
    "cv_del_ratio",
]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for title, changes in (("Default settings", {}), ("Lange's procedure", LANGE)):
            write_config(folder, nrel_config(Path(sys.argv[1]).resolve() / "*.outb", **changes))
            timed(folder, "-m", "rotorlife", "run")
            table = pd.read_csv(Path(folder, "results", "models.csv"))[SHOWN]
            print(title, table.to_string(index=False, float_format="{:.4g}".format), sep="\n")
