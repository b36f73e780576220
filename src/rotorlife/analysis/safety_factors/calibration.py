"""One calibration of partial safety factors, as the tables that are printed and published."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from rotorlife.analysis.safety_factors.material import MaterialTests, build_material, read_tests
from rotorlife.analysis.safety_factors.model import build_model, governing_face, variations
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.distributions import Distribution
from rotorlife.errors import InputError
from rotorlife.fatigue.counted.spectrum import Spectrum
from rotorlife.fatigue.iec.annual_reliability import Reliability, assess
from rotorlife.fatigue.iec.calibration import TargetNotReached, calibrate_and_check
from rotorlife.fatigue.iec.design_equation import FatigueModel
from rotorlife.flags import Flag, about, cells
from rotorlife.flags.reliability import NO_DESIGN_POINT
from rotorlife.flags.safety_factors import (
    BEYOND_THE_TESTS,
    EARLIER_YEARS_RISKIER,
    NO_SPECTRUM,
    STATIC_STRENGTH_GOVERNS,
    TARGET_NOT_REACHED,
)
from rotorlife.materials.miner_tests import read_spectrum
from rotorlife.reliability import NoDesignPoint
from rotorlife.result import Result

SUBJECT = "safety factors"
_DEFAULT_LIFE = 20.0
_EQUIVALENT_CYCLES = 1e7

Row = dict[str, Any]


def calibrate_case(config: SafetyFactorsConfig, seed: int) -> Result:
    """The calibration of a section that stands without a campaign."""
    tests, life_years, notes = read_tests(config), config.life_years or _DEFAULT_LIFE, []
    material = build_material(config, tests.coupons)
    if config.spectrum:
        spectrum = Spectrum(*read_spectrum(config.spectrum))
    else:
        kinds = {material.kind, *(change.diagram for change in (config.variations or {}).values())}
        if config.second_slope or not kinds <= {"single_curve", None}:
            raise InputError(
                "safety_factors: with a constant life diagram or two slopes, the factor depends on the "
                "loads. Add `spectrum`, put this section in a campaign's config, or use one straight curve"
            )
        spectrum = Spectrum(np.ones(1), np.zeros(1), np.array([_EQUIVALENT_CYCLES / life_years]))
        if tests.coupons:
            notes.append(
                NO_SPECTRUM(
                    "Without a spectrum, the uncertainty of the fitted slope is that at a life of 1e7 cycles."
                )
            )
    face = governing_face(config, material, spectrum, life_years)
    model = build_model(config, tests, spectrum.on_face(face), life_years)
    result = calibration_tables(
        config, tests, model, seed, {"face": face} if config.spectrum else None, notes
    )
    return Result(
        tables={**result.tables, **tests.tables()}, flags=about(SUBJECT, "", [*tests.flags, *result.flags])
    )


def calibration_tables(
    config: SafetyFactorsConfig,
    tests: MaterialTests,
    model: FatigueModel,
    seed: int,
    load_facts: Row | None,
    load_flags: Sequence[Flag],
) -> Result:
    """Calibrate and check. `load_facts` describe a real spectrum, for the table of the design."""
    target = config.annual_target_pf[config.reference]
    try:
        found = calibrate_and_check(model, target, seed)
    except TargetNotReached as error:
        raise TargetNotReached(
            f"safety_factors.annual_target_pf, class {config.reference}: {error}"
        ) from None
    total, gamma_m = found.total_factor, found.total_factor / config.gamma_f
    years = np.unique(np.append(np.arange(1.0, model.life_years), model.life_years))
    reference = assess(model, total, years.tolist(), seed)
    design, design_notes = _design(model, total, load_facts) if load_facts is not None else ({}, [])
    shared = [*load_flags, *design_notes]

    checked, classes = {"method": found.method, **_last_year(found.reliability)}, []
    for name, pf in config.annual_target_pf.items():
        factor, row = (total, checked) if name == config.reference else _calibrated(model, pf, seed)
        factors = {
            "gamma_f": config.gamma_f,
            "gamma_n": factor / total,
            "gamma_m": gamma_m,
            "total_factor": factor,
        }
        classes.append({"component_class": name, "annual_target_pf": pf, **factors, **row})
    varied = []
    for name, other in variations(config, tests, model, reference.design_point.importance):
        factor, row = _calibrated(other, target, seed)
        varied.append({"variation": name, "gamma_m": factor / config.gamma_f, **row})
    achieved = []
    for given in config.given_factors:
        factors = {
            "gamma_f": given.gamma_f or config.gamma_f,
            "gamma_n": given.gamma_n,
            "gamma_m": given.gamma_m,
        }
        factor = float(np.prod(list(factors.values())))
        achieved.append({**factors, "total_factor": factor, **_assessed(model, factor, seed)})

    flags = [
        *shared,
        *_labelled("Class {component_class}", classes),
        *_labelled("Variation '{variation}'", varied),
        *_labelled("Given factors of {total_factor:.3g} in all", achieved),
    ]
    for row in classes:
        row["flags"] = [*tests.flags, *shared, *row["flags"]]
    rows = {
        "safety_factors": classes,
        "safety_factor_design": [design | {"flags": shared}] if design else [],
        "safety_factor_importance": _importance(model, reference),
        "safety_factor_years": [
            {"year": year, **_probabilities(reference, k), "flags": reference.annual.dispute(k)}
            for k, year in enumerate(years)
        ],
        "safety_factor_variations": varied,
        "safety_factor_achieved": achieved,
    }
    tables = {name: pd.DataFrame(map(_written, table)) for name, table in rows.items() if table}
    return Result(tables=tables, flags=tuple(flags))


def _written(row: Row) -> Row:
    return {key: value for key, value in row.items() if key != "flags"} | (
        cells(row["flags"]) if "flags" in row else {}
    )


def _calibrated(model: FatigueModel, target: float, seed: int) -> tuple[float, Row]:
    """The product of the factors and its checks; NaN and the reason where there is none."""
    try:
        found = calibrate_and_check(model, target, seed)
    except InputError as error:
        return np.nan, {
            "method": "",
            **_unknown(TARGET_NOT_REACHED(f"{str(error)[0].upper()}{str(error)[1:]}.")),
        }
    return found.total_factor, {"method": found.method, **_last_year(found.reliability)}


def _assessed(model: FatigueModel, total_factor: float, seed: int) -> Row:
    try:
        return _last_year(assess(model, total_factor, [model.life_years], seed))
    except NoDesignPoint as error:
        return _unknown(NO_DESIGN_POINT(str(error)))


def _last_year(reliability: Reliability) -> Row:
    row, notes = _probabilities(reliability, -1), list(reliability.flags)
    yearly, last = row["cumulative_pf_sampled"] / reliability.years[-1], row["annual_pf_sampled"]
    if yearly > 1.05 * last:
        notes.append(
            EARLIER_YEARS_RISKIER(
                f"Earlier years are riskier than the last: the annual pf averages {yearly:.2g} over the "
                f"life, against {last:.2g} in the last year."
            )
        )
    return row | {"flags": notes}


def _probabilities(reliability: Reliability, year: int) -> Row:
    row: Row = {}
    for name, estimates in (("annual", reliability.annual), ("cumulative", reliability.cumulative)):
        row |= {
            f"{name}_beta": -special.ndtri(estimates.form[year]),
            f"{name}_pf": estimates.form[year],
            f"{name}_pf_sorm": estimates.sorm[year],
            f"{name}_pf_sampled": estimates.sampled[year],
            f"{name}_pf_std_error": estimates.std_error[year],
        }
    return row


def _unknown(reason: Flag) -> Row:
    columns = ("beta", "pf", "pf_sorm", "pf_sampled", "pf_std_error")
    return {f"{name}_{column}": np.nan for name in ("annual", "cumulative") for column in columns} | {
        "flags": [reason]
    }


def _labelled(label: str, rows: list[Row]) -> list[Flag]:
    return [flag.led_by(f"{label.format_map(row)}: ") for row in rows for flag in row["flags"]]


def _importance(model: FatigueModel, reliability: Reliability) -> list[Row]:
    found = reliability.design_point
    rows = [
        {
            "variable": name,
            "distribution": type(value).__name__.lower() if isinstance(value, Distribution) else "constant",
            "mean": getattr(value, "mean", value),
            "std": getattr(value, "std", 0.0),
            "design_point": found.point[name],
            "importance": round(found.importance[name], 9),
        }
        for name, value in model.variables.items()
    ]
    return sorted(rows, key=lambda row: -row["importance"])


def _design(model: FatigueModel, total_factor: float, load_facts: Row) -> tuple[Row, list[Flag]]:
    """The section that the reference class needs, and what it asks of the material beyond the tests."""
    design, material, notes = model.design, model.material, []
    lowest, highest = model.peak_stresses
    beyond = np.nan
    if material.longest_test:
        lives = model.life_years * design.spectrum.cycles / design.damage
        beyond = float(design.damage[lives > material.longest_test].sum())
        if beyond > BEYOND_THE_TESTS.limit:
            notes.append(
                BEYOND_THE_TESTS(
                    f"{beyond:.0%} of the damage comes from stresses whose life is beyond the longest test "
                    f"({material.longest_test:.2g} cycles), where the S-N curves are extrapolated."
                )
            )
    for peak, strength in ((highest, material.tensile), (-lowest, material.compressive)):
        if strength and peak > strength.characteristic:
            notes.append(
                STATIC_STRENGTH_GOVERNS(
                    f"The factored peak stress ({peak:.4g}) is above the characteristic static strength "
                    f"({strength.characteristic:.4g}), so static strength governs this design, not fatigue."
                )
            )
    return {
        "diagram": material.kind,
        "life_years": model.life_years,
        "effective_exponent": design.exponent,
        "section_modulus": total_factor / design.stress_per_load,
        "min_stress": lowest / total_factor,
        "max_stress": highest / total_factor,
        "damage_beyond_tests": beyond,
        **load_facts,
    }, notes
