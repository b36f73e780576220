"""The columns of the tables that every channel has, even one without a load model."""

COLUMNS = {
    "cross_validation": ["channel", "form", "model", "selected", "deviance", "cv_del_ratio"],
    "bins": [
        "channel", "wind_speed", "turbulence", "records", "cycles", "mean", "cov", "skewness", "kurtosis",
        "mean_std", "cov_std", "skewness_std", "kurtosis_std", "cycle_rate",
    ],
    "surfaces": ["channel", "quantity", "form", "term", "value", "std", "outside_data"],
    "models": [
        "channel", "model", "selected", "min_range", "del_ratio", "del_ratio_std", "cv_del_ratio",
        "del_ratio_site", "form", "sn_exponent", "dropped_damage", "dropped_damage_site", "warnings",
        "scaled", "unscaled_del_ratio",
    ],
}  # fmt: skip
