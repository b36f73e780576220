import pandas as pd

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


def test_it_fits_a_terminal_however_many_warnings_there_are_and_names_the_rest(tmp_path, capsys):
    kinds = ["misfit", "extrapolated", "thin bins", "wind gap", "local misfit", "rougher site", "few records"]
    warnings = [(name, "A long sentence. " * 12, kind, "") for kind in kinds for name in ("flap", "edge")]
    out, err = summary(tmp_path, capsys, warnings)
    lines = (out + err).splitlines()
    assert len(lines) <= 45 and max(map(len, lines)) <= 100
    assert "Add records." in err.split("warning:")[1] and "rougher site" in " ".join(err.split())
