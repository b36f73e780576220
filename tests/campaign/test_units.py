import pytest
from record_campaigns import collected, save, synthetic

from rotorlife import InputError
from rotorlife.analysis.load_model.predict import checked_conditions
from rotorlife.readers.tables import read_table
from rotorlife.readers.units import factor


@pytest.mark.parametrize(
    "unit, wanted, expected",
    [
        ("N-m", "kN·m", 1e-3),
        ("MNm", "KN m", 1e3),
        ("mV/V", "V/V", 1e-3),
        ("µm/m", "microstrain", 1),
        ("N/mm²", "MPa", 1),
        ("kip-ft", "kNm", 1.355818),
        ("knots", "m s-1", 0.514444),
        ("mpa", "MPa", 1),
        ("mn-m", "kNm", 1e3),
        ("mN·m", "Nm", 1e-3),
        ("MV/V", "mV/V", 1),
        ("Counts", "counts", 1),
        ("kN", "kN-m", None),
        ("counts", "mV", None),
    ],
)
def test_factors_between_spellings(unit, wanted, expected):
    assert factor(unit, wanted) == (expected and pytest.approx(expected, rel=1e-6))


def files_in(tmp_path, *units):
    frames = [synthetic(seed=seed) for seed in range(len(units))]
    return [
        save(
            frame.assign(flap=frame["flap"] * size).rename(columns={"flap": f"flap [{unit}]"}),
            tmp_path / f"{n}.csv",
        )
        for n, (frame, (unit, size)) in enumerate(zip(frames, units, strict=True))
    ]


def test_files_in_another_unit_are_refused_or_converted(tmp_path):
    files = files_in(tmp_path, ("N m", 1000), ("kN-m", 1), ("kNm", 1), ("kN", 1))
    refused = collected(tmp_path, files, batches=2)
    assert refused.kinds() == ["unit", "", "", "unit"] and refused.kinds("edge") == [""] * 4
    assert "is in N m, but in kN-m in" in refused.rows()["reason"][0]
    converted = collected(tmp_path, files, {"units": {"flap": "kN m"}})
    assert converted.kinds() == ["", "", "", "unreadable"]
    assert converted.rows()["std"][0] == pytest.approx(synthetic()["flap"].std(ddof=0))
    with pytest.raises(InputError, match="no column 'flip' is used"):
        collected(tmp_path, files, {"units": {"flip": "kN m"}})


@pytest.mark.parametrize(("unit", "size"), [("km/h", 3.6), ("kn", 3600 / 1852)])
def test_a_wind_is_converted_to_metres_a_second(tmp_path, unit, size):
    frame = synthetic()
    path = save(
        frame.assign(wind=size * frame["wind"]).rename(columns={"wind": f"wind ({unit})"}), tmp_path / "a.csv"
    )
    assert collected(tmp_path, [path]).rows()["wind_speed"][0] == pytest.approx(frame["wind"].mean())
    with pytest.raises(ValueError, match="take 'wind' out of `units`"):
        collected(tmp_path, [path], {"units": {"wind": "km/h"}})


def test_the_wind_of_a_prediction_is_converted_too(tmp_path):
    for heading in ("wind_speed [km/h],turbulence", "wind_speed,turbulence\n(km/h),(-)"):
        (path := tmp_path / "conditions.csv").write_text(f"{heading}\n36,0.1\n72,0.1\n")
        assert checked_conditions(read_table(path), "conditions")[0] == pytest.approx([10, 20])
