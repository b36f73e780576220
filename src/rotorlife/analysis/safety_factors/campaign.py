"""IEC-format partial safety factors for each channel, on the campaign's own spectrum at the site."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from rotorlife.analysis.safety_factors.calibration import SUBJECT, calibration_tables
from rotorlife.analysis.safety_factors.comparison import comparison
from rotorlife.analysis.safety_factors.material import MaterialTests, build_material, read_tests
from rotorlife.analysis.safety_factors.model import Loading, build_model, governing_face, settle_budget
from rotorlife.analysis.states import state_flags
from rotorlife.campaign.beside_production import other_spectrum, production_weights, scatter_of_states
from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.steps.safety_factors import SafetyFactorsSettings
from rotorlife.config.uncertainty import STATISTICS
from rotorlife.fatigue.budget import WindSensitivity
from rotorlife.fatigue.counted import tables as counted_loads
from rotorlife.fatigue.counted.site_spectrum import SiteSpectrum, empty_spectrum
from rotorlife.fatigue.counted.spectrum import Spectrum, WeibullTail
from rotorlife.fatigue.iec.design_equation import size
from rotorlife.fatigue.mean_stress import MeanStress, decide
from rotorlife.fatigue.states.cells import PRODUCING
from rotorlife.flags import Flag, about
from rotorlife.flags.records import NO_RECORDS
from rotorlife.flags.safety_factors import STATISTICS_UNDERSTATED, TAIL_MISFIT
from rotorlife.flags.steel import CAMPAIGN_DIRECTIONS
from rotorlife.materials import Material
from rotorlife.result import Result
from rotorlife.site import Site
from rotorlife.site.weights import weigh
from rotorlife.surfaces.resampling import resample_seeds
from rotorlife.units import SECONDS_PER_YEAR

_FAIR_TAIL = (0.98, 1.05)  # the equivalent load with the tail, over the counted one
_EMPTY = pd.DataFrame(
    columns=["channel", "component_class", "gamma_f", "gamma_n", "gamma_m", "warnings", "flags"]
)


def safety_factors(
    campaign: Campaign, site: Site, lrfd: Sequence[Result], settings: SafetyFactorsSettings
) -> Result:
    """The table `safety_factors`, those that explain it, and the material's. `lrfd` is set beside them."""
    config = settings.safety_factors
    tests = read_tests(config)
    flags = [flag.led_by("Material tests: ") for flag in tests.flags]
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    winds = {getattr(each, "channel", ""): getattr(each, "wind", None) for each in lrfd}
    for name in settings.loads.sn_exponents:
        if config.channels and name not in config.channels:
            continue
        own = settings.for_channel(name)
        tested = tests if own is settings else read_tests(own.safety_factors)
        result = _calibrate_channel(campaign, name, site, tested, winds.get(name), own)
        flags += about(SUBJECT, name, (flag.led_by("Safety factors: ") for flag in result.flags))
        for table, frame in result.tables.items():
            parts[table].append(frame.assign(channel=name)[["channel", *frame.columns]])
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    if tables:
        tables["safety_factor_comparison"] = pd.DataFrame(comparison(tables, lrfd, settings.loads))
    return Result(
        tables={"safety_factors": _EMPTY} | tables | tests.tables(), flags=about(SUBJECT, "", flags)
    )


def _calibrate_channel(
    campaign: Campaign,
    name: str,
    site: Site,
    tests: MaterialTests,
    wind: WindSensitivity | None,
    settings: SafetyFactorsSettings,
) -> Result:
    config, sn_exponent = settings.safety_factors, settings.loads.sn_exponents[name]
    records, life_years = campaign.records(name), config.life_years or settings.loads.life_years
    life = WholeLife.of(campaign, name, site.climate(), settings.loads)
    count = partial(_count, campaign, name, site, settings.loads, life, fine=bool(config.sn_curve))
    measured, goodman = count(), settings.goodman[name]
    if measured is None:
        text = "No accepted record with cycles lies in a wind bin between cut-in and cut-out."
        return Result(flags=(NO_RECORDS(text),))
    corrected = cache(lambda: count(decide(goodman)))

    def counted_for(material: Material) -> SiteSpectrum:
        return (corrected() if decide(goodman, material.kind).rule == "channel" else None) or measured

    def designed_for(material: Material) -> tuple[Spectrum, int, float]:
        cycles = counted_for(material)
        return _design_spectrum(
            config, material, cycles, cycles.tail(config.tail_quantile), life_years, sn_exponent
        )

    material = build_material(config, tests.coupons)
    counted, (spectrum, face, exponent) = counted_for(material), designed_for(material)
    tail = counted.tail(config.tail_quantile)
    cov = counted.statistical_cov(
        exponent, config.tail_quantile, life_years, settings.resamples, settings.seed
    )
    of_states: tuple[Flag, ...] = ()
    if life:
        whole = life.damage(life.records["del"].to_numpy(), sn_exponent)
        times = life.resamples(resample_seeds(settings.seed, 0, settings.resamples))
        scatter = scatter_of_states(life, whole, times, life.sums(whole).rates[PRODUCING], filled=False)
        cov = float(np.hypot(cov, scatter / sn_exponent))
        of_states = state_flags(life, whole)
    loading = Loading(lambda each: designed_for(each)[0], goodman, cov, wind)
    settled = settle_budget(config, tests, loading, settings.uncertainty)
    model = build_model(material, loading, settled, life_years)
    if counted is not measured:
        peaks = measured.spectrum(exponent, measured.tail(config.tail_quantile), life_years)
        model = replace(model, measured=peaks.on_face(face))

    load, tables = counted.equivalent_load(exponent, tail, life_years), settings.loads.tables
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
    notes += of_states
    if CAMPAIGN_DIRECTIONS.name in campaign.doubts(name):
        notes.append(CAMPAIGN_DIRECTIONS("The spectrum keeps the campaign's wind directions."))
    if _lone_share(counted, damage) > 0.1:
        notes.append(
            STATISTICS_UNDERSTATED(
                "Wind bins with one record show no scatter, so the statistical uncertainty is understated."
            )
        )
    facts = {
        "face": face,
        "nominal_del": load * (life_years * SECONDS_PER_YEAR / tables.equivalent_cycles) ** (1 / exponent),
        "statistics_cov": cov,
        "unmeasured_probability": counted.weights.unmeasured_probability,
        **{f"tail_{key}": getattr(tail, key, np.nan) for key in ("threshold", "cycles", "shape", "scale")},
        "tail_load_ratio": ratio,
    }
    result = calibration_tables(config, tests, loading, settled, model, settings.seed, facts, notes)
    as_counted = counted.spectrum(exponent, None, life_years)
    parts = [
        _cells("counted", as_counted.on_face(face), face, material, life_years),
        _cells("design", spectrum, face, material, life_years),
    ]
    return Result(tables={**result.tables, "safety_factor_spectrum": pd.concat(parts)}, flags=result.flags)


def _count(
    campaign: Campaign,
    name: str,
    site: Site,
    settings: TablesSettings,
    life: WholeLife | None,
    correct: MeanStress | None = None,
    fine: bool = False,
) -> SiteSpectrum | None:
    """The cycles as counted; or, with a treatment to `correct` them by, their equivalents at zero mean."""
    if (records := campaign.records(name)).empty:
        return None
    seconds, wind_speed = records["seconds"].to_numpy(), records["wind_speed"].to_numpy()
    weights = (
        production_weights(life) if life else weigh(wind_speed, seconds, settings.bins.wind, site.climate())
    )
    if not weights.repeats.any():
        return None
    if correct and correct.goodman:
        ultimate, half = correct.goodman.ultimate, records["max_range"].to_numpy() * correct.to_zero_mean / 2
        counted = empty_spectrum(weights, seconds, -half, half, ultimate)
    else:
        counted = empty_spectrum(weights, seconds, records["min"].to_numpy(), records["max"].to_numpy())
    counted = replace(counted, fine=fine)
    if life:
        others = other_spectrum(life, settings.sn_exponents[name], counted.ultimate, fine)
        counted = replace(counted, others=others)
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
) -> list[Flag]:
    notes = []
    if config.tail_quantile and tail is None:
        notes.append(
            TAIL_MISFIT(
                "Too few ranges lie above the tail quantile for a Weibull, so the spectrum is as counted."
            )
        )
    if not _FAIR_TAIL[0] < ratio < _FAIR_TAIL[1]:
        notes.append(
            TAIL_MISFIT(
                f"The Weibull tail makes the equivalent load {ratio:.2f} times the counted one"
                f"{', which is unsafe' if ratio < 1 else ''}. The section modulus depends on that, gamma_m "
                f"much less; try another tail_quantile."
            )
        )
    if cov > 1.01 * used + 1e-9:
        notes.append(
            STATISTICS_UNDERSTATED(
                f"The bootstrap gives a statistical uncertainty of {cov:.3f}, above the stated {used:.3f}."
            )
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
