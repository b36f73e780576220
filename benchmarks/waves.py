"""Three parents fitted to the same annual maxima of wave height, as in Lange's (1996) fig. 3.10.

python benchmarks/waves.py [FILE]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.cli.output import print_table
from rotorlife.distributions.fitting import fit_sample

DEFAULT = Path(__file__).resolve().parents[2] / "shared" / "data" / "waves" / "ec-benchmark_dataset_A.txt"
MODELS = ("generalized_weibull", "generalized_gaussian", "generalized_gumbel", "weibull", "normal", "gumbel")
YEARS = np.array([10, 100, 1000])

hours = pd.read_csv(sys.argv[1] if sys.argv[1:] else DEFAULT, sep=";")
maxima = hours.iloc[:, 1].groupby(hours.iloc[:, 0].str[:4]).max().to_numpy()
fits = [fit_sample(maxima, model) for model in MODELS]
rows = [
    {"model": fit.model, "skewness": float(fit.moments.skewness), "kurtosis": float(fit.moments.kurtosis)}
    | {"misfit": fit.misfit}
    | {f"{years} years": height for years, height in zip(YEARS, fit.distribution.isf(1 / YEARS), strict=True)}
    for fit in fits
]
moments = ", ".join(f"{name} {value:.3f}" for name, value in fits[0].sample._asdict().items())
print_table(rows, title=f"{len(maxima)} annual maxima, in m: {moments}; largest {maxima.max():.2f}")
for name, group in (("four", rows[:3]), ("two", rows[3:])):
    print(
        f"With {name} moments the 100-year values span {np.ptp([row['100 years'] for row in group]):.2f} m."
    )
