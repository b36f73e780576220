import numpy as np
import pandas as pd
import pytest
from record_campaigns import collected, save, synthetic
from table_campaigns import safety_factors_of, tables_of

from rotorlife.analysis.safety_factors.calibration import calibrate_case
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.site import SiteConfig
from rotorlife.fatigue.counted.site_spectrum import empty_spectrum
from rotorlife.report.plots import safety_factors as plots
from rotorlife.report.plots import sn as sn_plots
from rotorlife.result import Result
from rotorlife.site.weights import weigh

QUICK = {"variations": {}, "annual_target_pf": 1e-3}
STRAIGHT = QUICK | {"sn_exponent": 10, "log10_k": {"distribution": "normal", "mean": 27.0, "std": 0.3}}
BINS = {"wind": [4, 10, 25]}


def campaign_of(folder, batches=1):
    files = []
    for k in range(8):
        frame = synthetic(seed=k)
        frame = frame.assign(wind=frame["wind"] + 2 * (k - 2), flap=frame["flap"] * (1 + k / 4), dead=np.nan)
        files.append(save(frame.assign(mirror=-frame["flap"]), folder / f"{k}.csv"))
    return collected(folder, files, channels={"flap": {}, "mirror": {}, "dead": {}}, batches=batches)


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    return campaign_of(tmp_path_factory.mktemp("factors"))


@pytest.fixture(scope="module")
def on_coupons(campaign, examples):
    lrfd = {
        "channel": "flap",
        "model": ["weibull", "lognormal"],
        "selected": [True, False],
        "target_pf": 1e-3,
    }
    lrfd |= {
        "gamma_load_stress": 1.05,
        "phi_resistance_stress": 0.8,
        "log10_nominal_load": 47.0,
        "warnings": "",
    }
    section = QUICK | {"coupons": str(examples / "synthetic_coupons.csv"), "life_years": 5}
    return safety_factors_of(
        campaign, lrfd=[Result(tables={"factors": pd.DataFrame(lrfd)})], bins=BINS, safety_factors=section
    )


def test_with_one_straight_curve_the_campaigns_factor_is_the_spectrum_free_one(campaign):
    finished = safety_factors_of(campaign, bins=BINS, safety_factors=STRAIGHT | {"channels": "flap"})
    variables = finished.table("safety_factor_importance").set_index("variable")
    assert variables["std"]["statistics"] == finished.table("safety_factor_design")["statistics_cov"][0] > 0
    loads = variables.drop(["miner_sum", "log10_k"])[["distribution", "mean", "std"]].to_dict("index")
    alone = calibrate_case(SafetyFactorsConfig(**STRAIGHT, load_uncertainties=loads), 1).tables[
        "safety_factors"
    ]
    assert finished.table("safety_factors")["gamma_m"][0] == pytest.approx(alone["gamma_m"][0], rel=1e-6)


def test_without_a_tail_the_section_follows_from_the_counted_lifetime_del(campaign):
    section = STRAIGHT | {"channels": "flap", "tail_quantile": None, "load_uncertainties": {"statistics": 1}}
    finished = safety_factors_of(campaign, bins=BINS, safety_factors=section)
    load_range = tables_of(campaign, bins=BINS).table("lifetime_del", "flap")["lifetime_del"].iloc[-1]
    allowed_amplitude = (10**26.4 / 1e7) ** 0.1 / finished.table("safety_factors")["gamma_m"][0]
    modulus = finished.table("safety_factor_design")["section_modulus"][0]
    assert modulus == pytest.approx(load_range / 2 / allowed_amplitude, rel=1e-3)
    assert finished.table("safety_factor_design")["nominal_del"][0] == pytest.approx(load_range, rel=1e-3)
    assert "above the stated 0.000" in finished.warnings


def test_the_sign_of_the_load_does_not_matter_and_sampling_confirms(on_coupons):
    design, factors = on_coupons.table("safety_factor_design"), on_coupons.table("safety_factors")
    assert design["face"].tolist() == [1, -1]
    assert design["section_modulus"][1] == pytest.approx(design["section_modulus"][0], rel=1e-4)
    assert factors["annual_pf_sampled"].to_numpy() == pytest.approx(1e-3, rel=0.2)


def test_a_channel_without_records_is_flagged(on_coupons):
    assert on_coupons.table("safety_factors", "dead").empty
    assert [flag.channel for flag in on_coupons.result.flags if flag.kind == "no records"] == ["dead"]


def test_both_formats_stand_in_one_table(on_coupons):
    table = on_coupons.table("safety_factor_comparison", "flap")
    assert table["format"].tolist() == ["IEC", "LRFD"]
    gamma_m = on_coupons.table("safety_factors")["gamma_m"][0]
    assert table["total_factor"].tolist() == pytest.approx([gamma_m, 1.05 / 0.8])
    assert table["nominal_del"][1] == pytest.approx(1e4)
    assert table["life_years"].tolist() == [5, 20]


def test_figures_draw_the_published_tables(on_coupons):
    table = on_coupons.table
    years = plots.overview(table("safety_factor_years"), table("safety_factor_importance")).panels[0]
    annual = next(mark for mark in years.marks if len(mark.x))
    assert annual.y.iloc[-1] == pytest.approx(1e-3, rel=1e-3)
    spectrum = table("safety_factor_spectrum").query("channel == 'flap'")
    assert max(plots.spectrum(spectrum, "").panels[0].marks[-1].y) == spectrum["range"].max()
    panels = sn_plots.sn_curves(table("sn_curves"), table("coupons")).panels
    assert sum(len(mark.x) for panel in panels for mark in panel.marks if mark.marker) == 48
    (diagram,) = sn_plots.constant_life(table("constant_life"), table("sn_curves")).panels
    assert diagram.x.label == "Mean stress (MPa)"


def test_batching_changes_no_byte(tmp_path, campaign):
    settings = {"bins": BINS, "safety_factors": STRAIGHT | {"channels": "flap", "life_years": 2}}
    first, second = (safety_factors_of(c, **settings) for c in (campaign, campaign_of(tmp_path, 3)))
    assert first.content() == second.content()


def test_the_bootstrap_gives_the_scatter_between_campaigns():
    rng, climate = np.random.default_rng(1), SiteConfig(iec_class="IIB").build().climate()
    speed, seconds, offsets = np.tile([6.0, 14.0], 20), np.full(40, 600.0), 200 * np.arange(41)
    loads, stated = [], []
    for _ in range(60):
        ranges = np.repeat(speed * rng.lognormal(0, 0.1, 40), 200) * rng.weibull(1.5, 8000)
        counted = empty_spectrum(
            weigh(speed, seconds, [3, 10, 25], climate), seconds, np.zeros(40), np.full(40, ranges.max())
        )
        counted.add(np.arange(40), offsets, ranges, ranges / 2, np.ones(8000))
        loads.append(counted.equivalent_load(6.0, counted.tail(0.98), 20))
        stated.append(counted.statistical_cov(6.0, 0.98, 20, 30, 1))
    assert np.sqrt(np.mean(np.square(stated))) == pytest.approx(
        np.std(loads) / np.mean(loads), rel=3 / np.sqrt(120)
    )


def test_from_nrel_5mw_and_qq1_to_gamma_m_with_sampling_confirming(shared_data, tmp_path):
    files = sorted((shared_data / "nrel_5mw").glob("*.outb"))
    flap = collected(tmp_path, files, {"time": "Time", "wind": "Wind1VelX"}, {"flap": {"column": "RootMyb1"}})
    finished = safety_factors_of(
        flap, safety_factors=QUICK | {"coupons": str(shared_data / "coupons" / "qq1.csv")}
    )
    row, design = finished.table("safety_factors").iloc[0], finished.table("safety_factor_design").iloc[0]
    assert design["diagram"] == "piecewise_linear"
    assert 6.35 < design["effective_exponent"] < 8.23  # between those of the tensile curves
    assert row["annual_pf"] == pytest.approx(1e-3, rel=1e-3)
    assert row["annual_pf_sampled"] == pytest.approx(
        row["annual_pf_sorm"], abs=3 * row["annual_pf_std_error"]
    )
    assert row["annual_pf_sampled"] == pytest.approx(1e-3, rel=0.15)
