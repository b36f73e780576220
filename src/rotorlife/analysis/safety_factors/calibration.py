"""One calibration of partial safety factors, as the tables that are printed and published."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from rotorlife.analysis.budget import TABLE, Settled, budget_table, described
from rotorlife.analysis.safety_factors.material import MaterialTests, build_material, read_tests
from rotorlife.analysis.safety_factors.model import (
    Loading,
    build_model,
    governing_face,
    mean_stress_flags,
    settle_budget,
    variations,
)
from rotorlife.analysis.safety_factors.rows import (
    Row,
    achieved_row,
    calibrated_row,
    checks_of,
    worst_year,
    year_rows,
    years_of,
)
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.uncertainty import UncertaintyConfig
from rotorlife.errors import InputError
from rotorlife.fatigue.counted.spectrum import Spectrum
from rotorlife.fatigue.iec.annual_reliability import Reliability, assess
from rotorlife.fatigue.iec.calibration import TargetNotReached, calibrate_and_check
from rotorlife.fatigue.iec.design_equation import FatigueModel
from rotorlife.flags import Flag, about, cells
from rotorlife.flags.assumptions import SETTING_UNUSED
from rotorlife.flags.safety_factors import (
    BEYOND_THE_TESTS,
    NO_SPECTRUM,
    STATIC_STRENGTH_GOVERNS,
)
from rotorlife.materials import Material
from rotorlife.materials.miner_tests import read_spectrum
from rotorlife.result import Result

SUBJECT = "safety factors"
_DEFAULT_LIFE = 20.0
_EQUIVALENT_CYCLES = 1e7
# Public sources: Nielsen, Toft and Violato, Energies 16, 1885; IEA Wind Task 42.
_EDITION_4_BETA, _EDITION_4_CLASS = 3.3, "2"


def calibrate_case(
    config: SafetyFactorsConfig, seed: int, uncertainty: UncertaintyConfig | None = None
) -> Result:
    """The calibration of a section that stands without a campaign."""
    tests, life_years, notes = read_tests(config), config.life_years or _DEFAULT_LIFE, []
    material = build_material(config, tests.coupons)
    if config.spectrum:
        spectrum = Spectrum(*read_spectrum(config.spectrum))
    else:
        kinds = {material.kind, *(change.diagram for change in (config.variations or {}).values())}
        if config.second_slope or config.sn_curve or not kinds <= {"single_curve", None}:
            raise InputError(
                "safety_factors: with a constant life diagram, two slopes or an sn_curve, the factor "
                "depends on the loads. Add `spectrum`, put this section in a campaign's config, or use one "
                "straight curve"
            )
        spectrum = Spectrum(np.ones(1), np.zeros(1), np.array([_EQUIVALENT_CYCLES / life_years]))
        if tests.coupons:
            notes.append(
                NO_SPECTRUM(
                    "Without a spectrum, the uncertainty of the fitted slope is that at a life of 1e7 cycles."
                )
            )
    if "tail_quantile" in config.model_fields_set and config.tail_quantile:
        notes.append(SETTING_UNUSED("tail_quantile needs a campaign; a given spectrum is used as it stands."))

    def face(material: Material) -> int:
        return governing_face(config, material, spectrum, life_years)

    loading = Loading(lambda material: spectrum.on_face(face(material)))
    settled = settle_budget(config, tests, loading, uncertainty)
    model = build_model(material, loading, settled, life_years)
    facts = {"face": face(material)} if config.spectrum else None
    result = calibration_tables(config, tests, loading, settled, model, seed, facts, notes)
    return Result(
        tables={**result.tables, **tests.tables()}, flags=about(SUBJECT, "", [*tests.flags, *result.flags])
    )


def calibration_tables(
    config: SafetyFactorsConfig,
    tests: MaterialTests,
    loading: Loading,
    settled: Settled,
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
    reference = assess(model, total, years_of(model), seed)
    design, design_notes = _design(model, total, load_facts) if load_facts is not None else ({}, [])

    def of_means(each: FatigueModel) -> list[Flag]:
        return mean_stress_flags(config, loading, each) if load_facts is not None else []

    def stated(each: FatigueModel) -> Row:
        return {
            "mean_stress": loading.mean_stress(each.material).statement(),
            "leaves_out": settled.leaves_out(),
        }

    shared = [*load_flags, *design_notes, *settled.flags, *of_means(model)]
    classes, edition_4 = [], _edition_4(config, model, seed)
    for name, pf in config.annual_target_pf.items():
        if name == config.reference:
            factor, row = (
                total,
                {"method": found.method, **worst_year(reference), **checks_of(found.reliability)},
            )
        else:
            factor, row = calibrated_row(model, pf, seed, every_year=True)
        factors = {
            "gamma_f": config.gamma_f,
            "gamma_n": factor / total,
            "gamma_m": gamma_m,
            "total_factor": factor,
        }
        classes.append(
            {"component_class": name, "annual_target_pf": pf, **factors, **row, **stated(model), **edition_4}
        )
    varied = []
    for name, other in variations(config, tests, loading, model, reference.design_point.importance):
        factor, row = calibrated_row(other, target, seed)
        row["flags"] += of_means(other) if other.material.kind != model.material.kind else []
        varied.append({"variation": name, "gamma_m": factor / config.gamma_f, **row, **stated(other)})
    achieved = []
    for given in config.given_factors:
        factors = {
            "gamma_f": given.gamma_f or config.gamma_f,
            "gamma_n": given.gamma_n,
            "gamma_m": given.gamma_m,
        }
        factor = float(np.prod(list(factors.values())))
        achieved.append(
            {**factors, "total_factor": factor, **achieved_row(model, factor, seed), **stated(model)}
        )

    flags = [
        *shared,
        *_labelled("Class {component_class}", classes),
        *_labelled("Variation '{variation}'", varied),
        *_labelled("Given factors of {total_factor:.3g} in all", achieved),
    ]
    for row in (*classes, *achieved):
        row["flags"] = [*tests.flags, *shared, *row["flags"]]
    rows = {
        "safety_factors": classes,
        "safety_factor_design": [design | stated(model) | {"flags": shared}] if design else [],
        "safety_factor_importance": _importance(model, reference),
        "safety_factor_years": year_rows(reference),
        "safety_factor_variations": varied,
        "safety_factor_achieved": achieved,
    }
    tables = {name: pd.DataFrame(map(_written, table)) for name, table in rows.items() if table}
    sources = dict.fromkeys(model.material.variables, "safety_factors, the material") | settled.sources
    case = {"analysis": SUBJECT, "case": f"class {config.reference}, {model.life_years:g} years"}
    tables[TABLE] = budget_table(
        case, reference.design_point, model.variables, sources, model.design.exponent
    )
    return Result(tables=tables, flags=tuple(flags))


def _edition_4(config: SafetyFactorsConfig, model: FatigueModel, seed: int) -> Row:
    """The gamma_m of the target that edition 4 is said to have, if the section's is laxer."""
    target, pf = config.annual_target_pf[config.reference], float(special.ndtr(-_EDITION_4_BETA))
    if config.reference != _EDITION_4_CLASS or target < 1.05 * pf:
        return {"gamma_m_beta_3_3": np.nan, "target_note": ""}
    gamma_m = calibrated_row(model, pf, seed)[0] / config.gamma_f
    needs = f", which needs gamma_m {gamma_m:.3f}" if gamma_m > 0 else ""
    note = (
        f"The target of class 2 is an annual pf of {target:g} (beta {-special.ndtri(target):.2f}). Public "
        f"sources give IEC 61400-1 edition 4 an annual beta of {_EDITION_4_BETA} (pf {pf:.2e}){needs}."
    )
    return {"gamma_m_beta_3_3": gamma_m, "target_note": note}


def _written(row: Row) -> Row:
    return {key: value for key, value in row.items() if key != "flags"} | (
        cells(row["flags"]) if "flags" in row else {}
    )


def _labelled(label: str, rows: list[Row]) -> list[Flag]:
    return [flag.led_by(f"{label.format_map(row)}: ") for row in rows for flag in row["flags"]]


def _importance(model: FatigueModel, reliability: Reliability) -> list[Row]:
    found = reliability.design_point
    rows = [
        {
            "variable": name,
            **described(value),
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
