import numpy as np
import pytest
from record_campaigns import collected, save, synthetic
from table_campaigns import config_of

from rotorlife.analysis.extremes.campaign import extreme_loads
from rotorlife.analysis.extremes.fit import fit_extremes
from rotorlife.analysis.extremes.resampling import resample_extremes
from rotorlife.cli.extremes import _print
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.report.plots import extremes as plots
from rotorlife.report.plots.export import save as save_figure


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, rng, paths = tmp_path_factory.mktemp("records"), np.random.default_rng(1), []
    for number in range(24):
        record = synthetic(rate=2, seed=number)
        gust, speed = rng.uniform(0.6, 1.6), rng.uniform(6, 20)
        record["wind"] = speed + gust * (record["wind"] - 9) / 2 * speed / 9
        record["flap"] = 900 + gust * (record["flap"] - 900) * speed / 9
        paths.append(save(record, folder / f"{number:02}.csv"))
    return paths


def extremes_of(folder, files, **section):
    channels = {name: {"column": name, "sn_exponent": 10, "unit": "$kN$"} for name in ("flap", "edge")}
    counted = collected(folder, files)
    config = config_of(counted, {"iec_class": "IIB"}, channels=channels, extremes=section)
    settings, site = ExtremesSettings.of(config), config.site.build()
    fit = fit_extremes(counted.campaign, settings)
    loads = extreme_loads(
        fit, site, [resample_extremes(fit, site, each) for each in settings.chunks(1)], settings
    )
    return fit.tables | loads.tables, [flag.text for flag in fit.flags + loads.flags]


def test_a_campaign_gives_both_sides_at_every_site_with_intervals(tmp_path, files, capsys):
    calm = {"iec_class": "IIIC"}
    tables, warnings = extremes_of(
        tmp_path, files, resamples=20, return_years=50, channels="flap", sites={"calm": calm}
    )
    loads = tables["extremes"].set_index(["method", "side", "site"]).sort_index()
    assert len(loads) == 6 * 2 * 2
    exact = loads.loc["integration"]
    assert (exact["load_low"] < exact["load"]).all() and (exact["load"] < exact["load_high"]).all()
    np.testing.assert_allclose(exact["exact_return_years"], 50, rtol=2e-3)
    assert exact["load"]["min", "site"] < exact["load"]["min", "calm"] < 900
    assert exact["load"]["max", "site"] > exact["load"]["max", "calm"] > 900
    selected = tables["extremes_models"].query("selected").set_index("side")
    np.testing.assert_allclose(selected["load"], exact["load"][:, "site"], rtol=1e-3)
    for words in ("Only 24 records", "outside the measured conditions", "No result"):
        assert words in loads["warnings"]["3d", "max", "site"]
        assert any(words in text for text in warnings)
    assert (loads.loc[(slice(None), "max", "site"), "verdict"] == "no result").all()
    _print(tables["extremes"], tables["extremes_models"])
    printed = capsys.readouterr().out
    assert "no result" in printed and f"{exact['load']['max', 'site']:.4g}" not in printed
    drawn = plots.overview(tables["extremes"], tables["extremes_contours"], tables["extremes_curves"])
    save_figure(drawn, tmp_path / "loads.svg")
    assert len(drawn.panels) == 4
    assert any(mark.label.startswith("no result") for mark in drawn.panels[1].marks)
    checks = plots.calibration(tables["extremes_calibration"], tables["extremes_models"])
    assert sum(len(mark.x) > 0 for mark in checks.panels[0].marks) == 6


def test_a_chosen_model_is_used_and_no_resamples_give_no_interval(tmp_path, files):
    tables, _ = extremes_of(
        tmp_path, files, resamples=0, return_years=1, sides="min", response="generalized_gumbel"
    )
    assert set(tables["extremes"]["model"]) == {"generalized_gumbel"}
    assert set(tables["extremes"]["channel"]) == {"flap", "edge"}
    assert tables["extremes"]["load_low"].isna().all()


def test_too_few_records_give_a_warning_and_empty_tables(tmp_path, files):
    tables, warnings = extremes_of(tmp_path, files[:3], resamples=20)
    assert tables["extremes"].empty and tables["extremes_models"].empty
    assert "need 10 accepted records and there are 3" in warnings[0]
