"""The first screen must say what the tables say, and leave out no trouble."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_campaigns import DEAD, LOAD, gathered

from rotorlife import flags
from rotorlife.report import wording
from rotorlife.tables.csv_file import read_csv


def numbers(cells):
    return [float(cell.replace(",", "")) for cell in cells]


@pytest.fixture
def clean(tables):
    """Results with nothing to flag."""
    for name in ("factors", "lifetime", "lifetime_del"):
        tables.change(name, warnings="", flags="")
    tables.change("factors", damage_outside_data=0.03, pf_sampled=lambda rows: 1.1 * rows["target_pf"])
    tables.change("models", del_ratio=1.01)
    tables.change("lifetime", **{"del": 1000.0})
    tables.change("lifetime_del", lifetime_del=1000.0, turbulence_ratio=1.0)
    tables.change("damage_by_exponent", largest_cycle_share=0.01)
    return tables


def cautions(page):
    return {each.all("b")[0].text: each.text for each in page.section("trust").all(style="caution")}


def test_the_tables_hold_the_selected_models_numbers(report, tables):
    cycles, stress, _, dels, _ = report.page.section("summary").rows()
    factors = tables.read("factors").query("selected")
    for row, suffix in ((cycles, ""), (stress, "_stress")):
        expected = factors[[f"gamma_load{suffix}", f"phi_resistance{suffix}"]].to_numpy().ravel()
        assert numbers(row[2:6]) == pytest.approx(expected, rel=5e-3)
    assert (cycles[1], stress[1], stress[0].lower()) == ("cycles", "stress", factors["model"].iloc[0])
    counted = tables.read("lifetime_del").query("sn_exponent == 10")["lifetime_del"].item()
    model = tables.read("lifetime").query("selected")[["del", "del_low", "del_high"]].iloc[0]
    assert numbers([dels[3], dels[5], *dels[6].split(" to ")]) == pytest.approx([counted, *model], rel=5e-4)


def test_clean_results_raise_no_caution(clean):
    page = clean.words()
    assert set(cautions(page)) == {"In short.", "Records."}  # those are the dead channel's
    assert f"The factors of {LOAD} have no flag." in page.section("trust").text
    assert f"37 read, 1 rejected for {LOAD} and 37 for {DEAD} (" in page.section("trust").text
    assert not page.section("summary").all(style="flag")


def test_a_flag_marks_only_its_own_targets_numbers(clean):
    clean.change("factors", warnings=lambda rows: np.where(rows["target_pf"] < 1e-3, "extrapolated; new", ""))
    page = clean.words()
    for row in page.section("summary").all("tbody")[0].all("tr")[:2]:
        marked = ["flagged" in cell.attributes.get("class", "") for cell in row.all("td")[2:6]]
        assert marked == [False, False, True, True]
    assert [each.text for each in page.section("summary").all(style="flag")] == ["extrapolated", "new"]
    assert flags.catalogue()["extrapolated"].meaning in page.section("warnings").text


@pytest.mark.parametrize(
    ("table", "columns", "topic", "words"),
    [
        ("models", {"del_ratio": 0.9}, "Model fit.", f"understates the damage of {LOAD} by a factor of 2.9"),
        ("lifetime", {"del": 800.0}, "Model fit.", "below the counted one, by 20 %"),
        ("factors", {"damage_outside_data": 0.4}, "Extrapolation.", "do 40 % of the damage"),
        ("factors", {"damage_outside_data": 0.95}, "In short.", "not design values"),
        ("factors", {"warnings": "sampling disagrees"}, "FORM against sampling.", "on the unsafe side"),
        ("factors", {"warnings": "not converged"}, "FORM against sampling.", "did not converge"),
        ("factors", {"pf_sampled": np.nan}, "FORM against sampling.", "no estimate"),
        ("factors", {"warnings": "few records"}, "Records.", "Too few"),
        ("slow_cycles", {"damage_share": 0.2}, "Records.", "left out, do 20 %"),
        ("factors", {"damage_outside_data": 0.4}, "Measure next.", "more records at"),
    ],
)
def test_each_trouble_has_its_sentence(clean, table, columns, topic, words):
    clean.change(table, **columns)
    assert words in cautions(clean.words())[topic]


def test_one_cycle_is_named_only_with_its_flag(clean):
    clean.change("damage_by_exponent", largest_cycle_share=0.3)
    assert "One cycle" not in cautions(clean.words())["Records."]
    clean.change("factors", warnings="one cycle decides")
    assert "One cycle does 30 %" in cautions(clean.words())["Records."]


def test_it_asks_for_records_only_where_they_would_change_the_factors(clean):
    clean.change("data_needs", add_records=[0, 0, 0, 0, 0, 0, 30, 50, 20, 0])
    clean.change("importance", importance=0.3)
    assert "at least 100 more records at 16 to 22 m/s" in clean.words().section("trust").text
    clean.change("importance", importance=0.03)
    assert "More records would hardly change the factors" in clean.words().section("trust").text


def test_it_says_that_a_config_without_states_covers_production_only(report):
    assert "Production only" in report.page.section("summary").text


def test_the_warnings_of_counted_loads_become_flags(config, tmp_path):
    calm = {
        "records": config["records"] | {"files": config["records"]["files"].replace("*", "0[036]")},
        "channels": {"edge": config["channels"][LOAD] | {"min_range": 1e9}},
        "results": str(tmp_path),
    }
    cell = read_csv(gathered(config | calm) / "lifetime_del.csv")["flags"].iloc[0]
    assert flags.kinds_in(cell) == ["wind not covered", "thin bins", "rougher site"]


@given(st.floats(-1e300, 1e300, allow_subnormal=False), st.integers(2, 4))
def test_a_written_number_reads_back_and_is_short(value, digits):
    text = wording.number(value, digits)
    assert float(text.replace(",", "")) == pytest.approx(value, rel=0.5001 * 10 ** (1 - digits), abs=0)
    assert len(text) <= 11


def test_rounding_hides_no_share_and_no_missing_value():
    written = [re.sub(r"\s%", "", wording.percent(share)) for share in (0, 0.004, 0.25, 0.996, 1, np.nan)]
    assert written == ["0", "<1", "25", ">99", "100", wording.MISSING]
