"""The IEC-format factors beside the LRFD ones."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.result import Result

_STATED = ("mean_stress", "leaves_out")


def comparison(
    tables: dict[str, pd.DataFrame], lrfd: Sequence[Result], settings: TablesSettings
) -> Iterator[dict[str, Any]]:
    """Both formats as factors on stress: the load is multiplied by one, the strength divided by the other."""
    cycles = settings.tables.equivalent_cycles
    selected = [row for each in lrfd for row in each.factors.to_dict("records") if row["selected"]]
    for design in tables["safety_factor_design"].to_dict("records"):
        name, classes = design["channel"], tables["safety_factors"]
        for row in classes[classes["channel"] == name].to_dict("records"):
            yield {
                "channel": name,
                "format": "IEC",
                "case": f"class {row['component_class']}, annual pf {row['annual_target_pf']:g}",
                "life_years": design["life_years"],
                "lifetime_pf": row[
                    "cumulative_pf_sampled" if row["method"] == "sampling" else "cumulative_pf"
                ],
                "sn_exponent": design["effective_exponent"],
                "load_factor": row["gamma_f"],
                "resistance_factor": row["gamma_n"] * row["gamma_m"],
                "total_factor": row["total_factor"],
                "nominal_del": design["nominal_del"],
                "equivalent_cycles": cycles,
                "nominal_load": "the counted spectrum at the mean site, with its tail",
                "nominal_resistance": f"the characteristic {design['diagram']} diagram; Miner sum 1",
                "warnings": row["warnings"],
                "flags": row["flags"],
                **{column: row[column] for column in _STATED},
            }
        exponent = settings.sn_exponents[name]
        for row in selected:
            if row["channel"] == name:
                yield {
                    "channel": name,
                    "format": "LRFD",
                    "case": row["model"],
                    "life_years": settings.life_years,
                    "lifetime_pf": row["target_pf"],
                    "sn_exponent": exponent,
                    "load_factor": row["gamma_load_stress"],
                    "resistance_factor": 1 / row["phi_resistance_stress"],
                    "total_factor": row["gamma_load_stress"] / row["phi_resistance_stress"],
                    "nominal_del": 10 ** ((row["log10_nominal_load"] - np.log10(cycles)) / exponent),
                    "equivalent_cycles": cycles,
                    "nominal_load": "the fitted load model, with every variable at its mean",
                    "nominal_resistance": "design.resistance at its 2.3 % quantile (u = -2)",
                    "warnings": row["warnings"],
                    "flags": row["warnings"],
                    **{column: row.get(column, "") for column in _STATED},
                }
