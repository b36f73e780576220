"""The page as a whole: what it holds, and that it comes out whatever the tables are."""

import base64
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from report_campaigns import DEAD, LOAD, SPIKED, gathered, reported

from rotorlife.report.blocks import Section
from rotorlife.report.plots import counted
from rotorlife.report.plots.gallery import Gallery, drawn
from rotorlife.report.plots.panels import thinned
from rotorlife.report.results import Channel
from rotorlife.tables.csv_file import read_csv

FIGURES = (
    "capture_matrix del_by_wind spectrum weibull_scale damage_density damage_by_exponent surfaces "
    "damage_check damage_by_wind gamma_load phi_resistance importance sampling_check "
    "statistics against_time time_series spectra"
)


def labels(path):
    texts = ElementTree.parse(path).iterfind(".//{http://www.w3.org/2000/svg}text")
    return ["".join(each.itertext()) for each in texts]


def test_every_figure_is_in_the_page_and_in_a_file(report):
    assert report.figures == [
        *sorted(f"1_b_edge_b_x_{name}.svg" for name in FIGURES.split()),
        "2_007_time_series.svg",
    ]
    embedded = [base64.b64decode(each.attributes["src"].partition(",")[2]) for each in report.page.all("img")]
    assert sorted(embedded) == sorted(path.read_bytes() for path in report.folder.glob("figures/*"))


def test_both_axes_of_every_figure_state_a_unit(report):
    for path in report.folder.glob("figures/*"):
        with_unit = [text for text in labels(path) if re.search(r"\w \((?!selected|off scale).+\)$", text)]
        assert len(with_unit) >= (1 if "importance" in path.name else 2), path.name


def test_names_stay_text(report):
    page = report.page
    assert page.section("channel-1").all("h2")[0].text == f"Channel {LOAD}"
    assert page.section("channel-2").all("h2")[0].text == f"Channel {DEAD}"
    assert any(row[0] == SPIKED and "spike" in row[1] for row in page.section("rejected").rows())
    assert not page.all("i") and "edge" not in [each.text for each in page.all("b")]
    assert "Range (<i>$k$N</i> {{m}})" in labels(report.folder / "figures" / "1_b_edge_b_x_spectrum.svg")


def test_file_names_are_safe_and_distinct_for_any_channel_names(tmp_path):
    names = ["flap", "Flap", "fl/ap", "fl\\ap", "..", "", "CON", "\u8f7d", "\u8377", "x" * 400, "1_flap"]
    prefixes = [Gallery().of(Channel(None, name, k, {})).prefix for k, name in enumerate(names, 1)]
    assert len(set(prefixes)) == len(names)
    assert all(re.fullmatch(r"[a-z0-9_]{1,50}", prefix) for prefix in prefixes)


def test_the_same_results_give_the_same_bytes_whatever_the_jobs_and_matplotlibrc(report, tables):
    def rebatch(provenance):
        provenance["config"] |= {"results": "elsewhere", "workflow": {"batch_files": 3}}
        provenance["config"]["bootstrap"]["chunk"] = 50

    tables.change_provenance(rebatch)
    with matplotlib.rc_context({"font.size": 30, "lines.linewidth": 9, "savefig.bbox": "tight"}):
        assert tables.report().html == report.html


def test_a_channel_without_records_says_so(report):
    assert "No record was accepted" in report.page.section("channel-2").text
    assert [DEAD, "No factors: see the warnings."] in report.page.section("summary").rows()
    assert f"There are no factors for {DEAD}." in report.page.section("trust").text


def test_a_warning_has_its_remedy_and_no_long_list_of_rejected_records(tables):
    start = "Twelve are rejected. " * 6
    tables.change(
        "warnings", text=start + "They are " + "a_record.csv, " * 40, flag="records rejected", subject=""
    )
    _, text, remedy = tables.words().section("warnings").rows()[0]
    assert text == start + "(More in warnings.csv.)" and remedy.startswith("See their reasons")


def test_a_campaign_of_one_record(config, tmp_path):
    records = config["records"] | {"files": config["records"]["files"].replace("*", "20")}
    report = reported(gathered(config | {"records": records, "results": str(tmp_path / "one")}), tmp_path)
    assert not report.page.all(style="broken") and len(report.figures) >= 10
    assert not [name for name in report.figures if "gamma_load" in name or "importance" in name]
    assert f"The factors of {LOAD} are not design values." in report.page.section("trust").text


@pytest.mark.slow
def test_any_one_table_may_be_absent(tables):
    for path in sorted(tables.folder.glob("*.csv")):
        aside = path.rename(path.with_suffix(".aside"))
        assert f"There are no factors for {LOAD if path.stem == 'factors' else DEAD}" in tables.words().text
        aside.rename(path)


def test_every_table_may_be_empty(tables):
    for path in tables.folder.glob("*.csv"):
        path.write_bytes(path.read_bytes().splitlines(keepends=True)[0])
    tables.change_provenance(lambda provenance: provenance["config"].update(service_life={"years": [1]}))
    page = tables.report().page
    assert f"There are no factors for {LOAD} and {DEAD}." in page.section("trust").text
    assert "there are no results" in page.section("service_life").text


def test_a_figure_without_its_table_says_so(tables):
    names = "factors importance surface_curves site_turbulence wind_del damage_check weibull_scale"
    for name in names.split():
        (tables.folder / f"{name}.csv").unlink()
    page = tables.report().page
    assert not page.all(style="broken")
    assert "Moment surfaces. Not drawn" in page.text and "There are no factors" in page.text


@pytest.mark.parametrize("values", [[np.nan], [1e40, np.inf, 0.0, 1e-300, np.nan, 1e300]])
def test_results_that_are_no_ordinary_numbers(tables, values):
    keys = {"target_pf", "sn_exponent", "exponent", "wind_speed", "turbulence", "life_years", "excess"}
    names = "factors importance same_design models lifetime lifetime_del damage_check damage_by_wind bins"
    for name in [*names.split(), "surface_curves", "weibull_scale", "damage_by_exponent", "data_needs"]:
        frame = tables.read(name)
        spoilt = [each for each in frame.select_dtypes("float") if each not in keys and "wind_" not in each]
        tables.change(
            name, **{each: np.resize(np.roll(values, k), len(frame)) for k, each in enumerate(spoilt)}
        )
    page = tables.report().page
    assert [each.text for each in page.all(style="broken")] == []
    assert "are not design values" in page.section("trust").text
    assert not re.search(r"\b(nan|inf)\b", page.section("summary").text + page.section("channel-1").text)


def test_a_figure_that_fails_is_named_and_costs_nothing_else(tmp_path):
    picture, _ = drawn(Gallery().draw("x", "Title", "", counted.spectrum, pd.DataFrame({"range": [1.0]}), ""))
    assert picture.style == "broken" and "KeyError" in picture.caption and not picture.source


def test_a_figure_that_fails_is_also_a_warning_of_the_job(report, tables):
    tables.write("cumulative_spectrum", tables.read("cumulative_spectrum").drop(columns="lifetime_cycles"))
    (warning,) = tables.report().warnings
    assert f"'Cumulative spectrum' (Channel {LOAD})" in warning and "KeyError" in warning
    assert report.warnings == []


def test_a_year_of_records_stays_small_and_names_the_first_hundred_rejected(tables):
    rng, year = np.random.default_rng(1), 52_560
    records = tables.read("records").query("status == 'accepted'").sample(year, replace=True, random_state=1)
    files = [f"data/{number:05}.csv" for number in range(year)]
    reasons = np.select([np.arange(year) % 20 == 0, np.arange(year) % 20 < 3], ["spike: a", "gap: b"], "")
    changes = {"wind_speed": rng.uniform(4, 25, year), "del": rng.uniform(0, 1e3, year), "reason": reasons}
    tables.write(
        "records", records.assign(file=files, status=np.where(reasons, "rejected", "accepted"), **changes)
    )
    inputs = [{"file": file, "bytes": 1000, "checksum": "0" * 32} for file in files]
    tables.change_provenance(lambda provenance: provenance.update(inputs=inputs))
    report = tables.report()
    assert len(report.html) < 1e6  # so ten such channels stay under 10 MB
    rows = report.page.section("rejected").rows()
    assert rows[:2] == [["gap", LOAD, "5,256"], ["spike", LOAD, "2,628"]]
    assert [row[0] for row in rows[2:]] == [file for file, why in zip(files, reasons, strict=True) if why][
        :100
    ]
    assert "52,560 files, 52.6 MB" in report.page.section("provenance").text


def test_thinning_keeps_every_outlier():
    x, y = np.random.default_rng(2).normal(size=(2, 50_000))
    x[:3], y[:3] = [0, 9, -9], [-30, 0, 30]
    kept = set(zip(*thinned(x, y), strict=True))
    assert len(kept) < 1000 and {(0, -30), (9, 0), (-9, 30)} <= kept <= set(zip(x, y, strict=True))


def test_conventions_follow_the_config(report, tables):
    text = report.page.section("conventions").text
    assert f"For {LOAD}, ranges left unclosed at a record's end count as half cycles" in text
    assert f"For {DEAD}, ranges left unclosed at a record's end are closed" in text

    def change(provenance):
        config = provenance["config"]
        config["tables"]["equivalent_cycles"], config["bootstrap"]["unit"] = 2e6, "cycle"
        config["channels"][LOAD]["goodman"] = {"ultimate": 900.0, "mean": 0.0}

    tables.change_provenance(change)
    changed = tables.words().section("conventions").text
    for words in ("it is 2e6", "single cycles", "ultimate load of 900"):
        assert words in changed and words not in text


def test_the_optional_sections_show_their_tables(config, examples, tmp_path, monkeypatch):
    detail = {"section_modulus": 50, "sn_stress": "range"}
    detail["sn_log10_k"] = {"distribution": "normal", "mean": 25, "std": 0.3}
    gather = gathered(
        config
        | {
            "service_life": {"years": [20], "samples": 200, "channels": {LOAD: detail}},
            "extremes": {"return_years": [50], "sides": ["max"], "resamples": 0, "response": "gumbel"},
            "safety_factors": {"coupons": str(examples / "synthetic_coupons.csv"), "variations": {}},
        }
    )
    monkeypatch.setattr("rotorlife.report.page.channel_section", lambda channel, _: Section(channel.name, ""))
    report = reported(gather, tmp_path)
    page = report.page
    assert not page.all(style="absent")
    for name in ("service_life", "extremes", "sn_curves", "constant_life", "safety_factor_reliability"):
        assert any(file.endswith(f"{name}.svg") for file in report.figures), name
    for anchor, table, rows, column, place in (
        ("service_life", "service_life", "years == 20", "pf_sampled", 5),
        ("extremes", "extremes", "method == 'integration'", "load", 2),
        ("safety_factors", "safety_factors", "index == 0", "gamma_m", 5),
        ("material", "sn_curves", "index == 0", "sn_exponent", 3),
    ):
        shown = float(page.section(anchor).rows()[0][place].replace(",", ""))
        assert shown == pytest.approx(read_csv(gather / f"{table}.csv").query(rows)[column].item(), rel=0.01)
