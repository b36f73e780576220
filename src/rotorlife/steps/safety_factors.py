"""IEC-format partial safety factors for each channel, on the campaign's own spectrum at the site."""

from collections import defaultdict

import numpy as np
import pandas as pd

from rotorlife.config.analysis import BinsConfig, BootstrapConfig
from rotorlife.config.safety_factors import STATISTICS, SafetyFactorsConfig
from rotorlife.config.tables import TablesConfig
from rotorlife.fatigue import counted_loads
from rotorlife.fatigue.design_equation import size
from rotorlife.fatigue.site_spectrum import SiteSpectrum, empty_spectrum
from rotorlife.fatigue.spectrum import Spectrum, WeibullTail
from rotorlife.fatigue.wind_weights import weigh
from rotorlife.materials import Material
from rotorlife.steps.campaign import Campaign
from rotorlife.steps.fatigue_model import build_model, governing_face
from rotorlife.steps.job import Job
from rotorlife.steps.material import MaterialTests, build_material, read_tests
from rotorlife.steps.safety_factor_comparison import comparison
from rotorlife.steps.safety_factor_tables import FactorTables, calibration_tables
from rotorlife.steps.site import load_site
from rotorlife.units import SECONDS_PER_YEAR

_FAIR_TAIL = (0.98, 1.05)  # the equivalent load with the tail, over the counted one
_EMPTY = pd.DataFrame(columns=["channel", "component_class", "gamma_f", "gamma_n", "gamma_m", "warnings"])


def run(job: Job) -> None:
    """Write `safety_factors.csv`, the tables that explain it, and those of the material."""
    config, campaign = job.section("safety_factors", SafetyFactorsConfig), Campaign(job.input("collect"))
    config.check_channels(job.channels())
    tests = read_tests(config)
    for text in tests.warnings:
        job.warn(f"Material tests: {text}")
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for name, channel in job.channels().items():
        if config.channels and name not in config.channels:
            continue
        result = _calibrate_channel(job, config, tests, campaign, name, channel.sn_exponent)
        for text in result.warnings:
            job.warn(f"Safety factors: {text}", name)
        for table, frame in result.tables.items():
            parts[table].append(frame.assign(channel=name)[["channel", *frame.columns]])
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    if tables:
        tables["safety_factor_comparison"] = pd.DataFrame(comparison(job, tables))
    for name, frame in ({"safety_factors": _EMPTY} | tables | tests.tables()).items():
        job.table(name, frame)


def _calibrate_channel(
    job: Job,
    config: SafetyFactorsConfig,
    tests: MaterialTests,
    campaign: Campaign,
    name: str,
    sn_exponent: float,
) -> FactorTables:
    records, life_years = campaign.records(name), config.life_years or job.settings["life_years"]
    counted = _count(job, campaign, name, records)
    if counted is None:
        return FactorTables(
            {}, ["No accepted record with cycles lies in a wind bin between cut-in and cut-out."]
        )
    material, tail = build_material(config, tests.coupons), counted.tail(config.tail_quantile)
    spectrum, face, exponent = _design_spectrum(config, material, counted, tail, life_years, sn_exponent)
    resamples = job.section("bootstrap", BootstrapConfig).resamples
    cov = counted.statistical_cov(exponent, config.tail_quantile, life_years, resamples, job.settings["seed"])
    model = build_model(config, tests, spectrum, life_years, cov)

    load, tables = counted.equivalent_load(exponent, tail, life_years), job.section("tables", TablesConfig)
    ratio = load / counted.equivalent_load(exponent, None, life_years)
    damage = counted_loads.counted_damage(
        counted.weights, records["del"].to_numpy(), counted.seconds, sn_exponent
    )
    notes = counted_loads.coverage_warnings(counted.weights, damage, tables.min_records)
    notes += counted_loads.turbulence_warnings(
        counted_loads.turbulence_ratio(counted.weights, damage, records)
    )
    notes += _load_warnings(
        config, tail, ratio, cov, getattr(model.load_uncertainties[STATISTICS], "std", 0.0)
    )
    if _lone_share(counted, damage) > 0.1:
        notes.append(
            "Wind bins with one record show no scatter, so the statistical uncertainty is understated."
        )
    facts = {
        "face": face,
        "nominal_del": load * (life_years * SECONDS_PER_YEAR / tables.equivalent_cycles) ** (1 / exponent),
        "statistics_cov": cov,
        "unmeasured_probability": counted.weights.unmeasured_probability,
        **{f"tail_{key}": getattr(tail, key, np.nan) for key in ("threshold", "cycles", "shape", "scale")},
        "tail_load_ratio": ratio,
    }
    result = calibration_tables(config, tests, model, job.settings["seed"], facts, notes)
    as_counted = counted.spectrum(exponent, None, life_years)
    cells = [
        _cells("counted", as_counted.on_face(face), face, material, life_years),
        _cells("design", spectrum, face, material, life_years),
    ]
    return FactorTables(result.tables | {"safety_factor_spectrum": pd.concat(cells)}, result.warnings)


def _count(job: Job, campaign: Campaign, name: str, records: pd.DataFrame) -> SiteSpectrum | None:
    if records.empty:
        return None
    seconds, climate = records["seconds"].to_numpy(), load_site(job.input("site")).climate()
    weights = weigh(records["wind_speed"].to_numpy(), seconds, job.section("bins", BinsConfig).wind, climate)
    if not weights.repeats.any():
        return None
    counted = empty_spectrum(weights, seconds, records["min"].to_numpy(), records["max"].to_numpy())
    for block in campaign.cycles(name, means=True):
        assert block.means is not None
        counted.add(block.rows, block.offsets, block.ranges, block.means, block.counts)
    return counted if counted.annual.any() else None


def _design_spectrum(
    config: SafetyFactorsConfig,
    material: Material,
    counted: SiteSpectrum,
    tail: WeibullTail | None,
    life_years: float,
    first_exponent: float,
) -> tuple[Spectrum, int, float]:
    """The spectrum on the governing face, that face, and the material's effective exponent under it."""
    rough = counted.spectrum(first_exponent, tail, life_years)
    face = governing_face(config, material, rough, life_years)
    exponent = size(material.characteristic, rough.on_face(face), life_years).exponent
    spectrum = counted.spectrum(exponent, tail, life_years)
    return spectrum.on_face(face), face, exponent


def _lone_share(counted: SiteSpectrum, damage: counted_loads.CountedDamage) -> float:
    lone = counted.weights.sum(np.ones(len(counted.seconds))) == 1
    return float(damage.shares(counted.weights.repeats)[lone].sum())


def _load_warnings(
    config: SafetyFactorsConfig, tail: WeibullTail | None, ratio: float, cov: float, used: float
) -> list[str]:
    notes = []
    if config.tail_quantile and tail is None:
        notes.append(
            "Too few ranges lie above the tail quantile for a Weibull, so the spectrum is as counted."
        )
    if not _FAIR_TAIL[0] < ratio < _FAIR_TAIL[1]:
        notes.append(
            f"The Weibull tail makes the equivalent load {ratio:.2f} times the counted one"
            f"{', which is unsafe' if ratio < 1 else ''}. The section modulus depends on that, gamma_m much "
            "less; try another tail_quantile."
        )
    if cov > 1.01 * used + 1e-9:
        notes.append(
            f"The bootstrap gives a statistical uncertainty of {cov:.3f}, above the stated {used:.3f}."
        )
    return notes


def _cells(source: str, spectrum: Spectrum, face: int, material: Material, life_years: float) -> pd.DataFrame:
    """A spectrum with the load's own signs, and each cell's share of the damage in a design sized on it."""
    damage = size(material.characteristic, spectrum, life_years).damage
    return pd.DataFrame(
        {
            "source": source,
            "range": spectrum.ranges,
            "mean": face * spectrum.means,
            "cycles_per_year": spectrum.cycles,
            "damage_share": damage,
        }
    )
