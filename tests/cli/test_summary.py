import pandas as pd
import pytest

from rotorlife.cli.summary import print_results
from rotorlife.flags import RIVALS, catalogue


def summary(folder, capsys, warnings):
    factors = [
        {
            "channel": name,
            "selected": "true",
            "target_pf": pf,
            "beta": 3.09,
            "verdict": verdict,
            "warnings": flag,
        }
        | dict.fromkeys(["gamma_load", "phi_resistance", "gamma_load_stress", "phi_resistance_stress"], size)
        for name, verdict, flag, size in [
            ("flap", "flagged", "extrapolated", 1.234),
            ("edge", "no flag", "", 1.001),
            ("tower", "no flag", "", 1.1),
            ("shaft", "not design values", "few records", 1e10),
        ]
        for pf in (1e-2, 1e-3, 1e-4, 1e-5)
    ]
    lifetime = {"channel": ["flap", "edge", "tower", "shaft"], "selected": "true", "sn_exponent": 10}
    lifetime |= {"life_years": 20, "equivalent_cycles": 1e7, "confidence": 0.9, "damage_outside_data": 0.3}
    pd.DataFrame(factors).to_csv(folder / "factors.csv", index=False)
    pd.DataFrame(lifetime | {"del": 5, "del_low": 4, "del_high": 6}).to_csv(
        folder / "lifetime.csv", index=False
    )
    pd.DataFrame(warnings, columns=["channel", "text", "flag", "subject"]).to_csv(
        folder / "warnings.csv", index=False
    )
    print_results(folder, as_json=False)
    printed = capsys.readouterr()
    return printed.out.replace(str(folder), "results"), printed.err


def test_what_to_measure_stands_in_place_of_factors_that_the_data_cannot_support(tmp_path, capsys):
    warnings = [
        ("shaft", "Not design values. Measure at 14 to 25 m/s.", "not design values", "factors"),
        ("flap", "The lognormal misses.", "misfit", RIVALS),
        ("flap", "Too much lies outside.", "extrapolated", "factors"),
    ]
    out, err = summary(tmp_path, capsys, warnings)
    assert "flap: flagged (extrapolated).\nedge, tower: no flag.\nshaft: Not design values. Measure at" in out
    assert "1.234" in out and "1e+10" not in out
    assert err == f"warning: flap: Too much lies outside. Remedy: {catalogue()['extrapolated'].remedy}\n"


def test_a_second_warning_of_one_kind_is_counted(tmp_path, capsys):
    warnings = [("flap", text, "records rejected", "") for text in ("Six are empty.", "One has a spike.")]
    assert "Six are empty. (And 1 more of this kind" in summary(tmp_path, capsys, warnings)[1]


def test_it_fits_a_terminal_however_many_warnings_there_are_and_names_the_rest(tmp_path, capsys):
    kinds = ["misfit", "extrapolated", "thin bins", "wind gap", "local misfit", "rougher site", "few records"]
    warnings = [(name, "A long sentence. " * 12, kind, "") for kind in kinds for name in ("flap", "edge")]
    out, err = summary(tmp_path, capsys, warnings)
    lines = (out + err).splitlines()
    assert len(lines) <= 45 and max(map(len, lines)) <= 100
    assert "Add records." in err.split("warning:")[1] and "rougher site" in " ".join(err.split())


def test_a_long_list_of_records_hides_neither_its_remedy_nor_the_next_warning(tmp_path, capsys):
    listed = "Some are rejected. " * 12 + "They are " + "a/long/path/to/a/record.csv, " * 60
    warnings = [("edge", listed, "records rejected", ""), ("flap", "Far outside.", "extrapolated", "")]
    said = " ".join(summary(tmp_path, capsys, warnings)[1].split())
    assert said.startswith("warning: flap: Far outside.")  # it is why the verdict is `flagged`
    assert said.endswith(
        f"rejected. (More in warnings.csv.) Remedy: {catalogue()['records rejected'].remedy}"
    )


@pytest.mark.parametrize(
    ("channel", "left", "flag", "expected"),
    [
        ("tower", 9.96, "", "10.0 years, until the annual beta falls below 3.3 in 2036. At the present age"),
        ("tower", None, "", "over 30 years, before"),
        ("tower", 0, "target passed", "none, as the annual beta is below 3.3."),
        ("tower", 4, "history filled in", "It is flagged (history filled in)."),
        ("shaft", 9.96, "few records", "Remaining life of shaft: not given"),
    ],
)
def test_the_remaining_life_is_a_sentence(tmp_path, capsys, channel, left, flag, expected):
    row = {"channel": channel, "years_left": left, "warnings": flag, "date_below_target": "2036-01-20"}
    row |= {"age_years": 12, "annual_beta": 3.8, "target_beta": 3.3, "horizon_years": 29.99}
    pd.DataFrame([row]).to_csv(tmp_path / "remaining_life_summary.csv", index=False)
    assert expected in " ".join(summary(tmp_path, capsys, [])[0].split())
