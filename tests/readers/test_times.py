import numpy as np
import pandas as pd
import pytest
from record_campaigns import MIDNIGHT

from rotorlife import InputError
from rotorlife.readers.reading import read_record
from rotorlife.readers.source import ReadOptions
from rotorlife.readers.text.times import parse_times

SECONDS = MIDNIGHT + 13 * 3600 + 58.5 + np.arange(12) / 4
STAMPS = pd.to_datetime(SECONDS, unit="s")


def clock_of(tmp_path, values, name="time", **options):
    pd.DataFrame({name: values, "flap": 1.5}).to_csv(tmp_path / "a.csv", index=False)
    return read_record(tmp_path / "a.csv", ["flap"], [name], ReadOptions(**options)).clock


@pytest.mark.parametrize(
    ("spelling", "hours_ahead"),
    [
        *(
            (f"{date} %H:%M:%S.%f", 0)
            for date in ("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y")
        ),
        *((f"{date} %H:%M:%S.%f", 0) for date in ("%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%a, %d %b %Y")),
        ("%Y-%m-%dT%H:%M:%S.%fZ", 0),
        ("%Y%m%dT%H%M%S.%f", 0),
        ("%m/%d/%Y %I:%M:%S.%f %p", 0),
        ("%d.%m.%Y %H:%M:%S,%f", 0),
        ("%Y-%m-%d %H:%M:%S.%f+02:00", 2),
        ("%d/%m/%Y %H:%M:%S.%f-05:30", -5.5),
        ("%d/%m/%Y %H:%M:%S.%f +0100", 1),
        *((f"%Y-%m-%d %H:%M:%S.%f{zone}", 1) for zone in (" CET", " (UTC+01:00)", "+01:00[Europe/Oslo]")),
        ("%Y-%m-%d %H:%M:%S.%f -0700 MST", -7),
        ("%a %b %d %H:%M:%S.%f EDT %Y", -4),
        ("%d. M\u00e4rz %Y %H:%M:%S.%f MESZ", 2),
        ("%d. %m. %Y %I:%M:%S.%f p.m.", 0),
        ("%Y\u5e74%m\u6708%d\u65e5 %H:%M:%S.%f", 0),
        *(
            (spelling, 0)
            for spelling in ("%Y-%m-%d %H:%M:%S:%f", "%d.%m.%Y %H.%M.%S,%f", "%Y-%m-%d-%H.%M.%S.%f")
        ),
        *(
            (spelling, 0)
            for spelling in ("%Y_%m_%d_%H_%M_%S_%f", "%d%b%Y:%H:%M:%S.%f", "%H:%M:%S.%f %d/%m/%Y")
        ),
        *((spelling, 0) for spelling in ("%Y-%jT%H:%M:%S.%f", "%Y:%m:%d %H:%M:%S.%f")),
    ],
)
def test_dates_in_the_usual_spellings(tmp_path, spelling, hours_ahead):
    texts, expected = STAMPS.strftime(spelling), SECONDS - 3600 * hours_ahead
    np.testing.assert_allclose(parse_times(texts), expected, rtol=0, atol=1e-6)
    clock = clock_of(tmp_path, texts)
    assert clock.kind == "dated"
    np.testing.assert_allclose(clock.seconds, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "values", [SECONDS, 1e3 * SECONDS, 1e9 * SECONDS, SECONDS / 86400 + 25569, SECONDS / 86400 + 719529]
)
def test_unix_times_and_serial_days_are_dates(tmp_path, values):
    clock = clock_of(tmp_path, values)
    assert clock.kind == "dated"
    np.testing.assert_allclose(clock.seconds, SECONDS, rtol=0, atol=2e-5)


@pytest.mark.parametrize("joint", "-T_")
def test_a_date_with_only_its_hour(tmp_path, joint):
    texts = [f"1996-01-01{joint}00", f"1996-01-01{joint}23", f"1996-01-02{joint}01"]
    expected = [820454400 + 3600 * hour for hour in (0, 23, 25)]
    assert parse_times(texts).tolist() == clock_of(tmp_path, texts).seconds.tolist() == expected
    with pytest.raises(InputError):
        parse_times([f"1996-01-01{joint}25"])


def test_a_unit_in_the_name_or_the_options_is_heeded(tmp_path):
    assert clock_of(tmp_path, [0, 20, 40], "time_ms").seconds.tolist() == [0, 0.02, 0.04]
    assert clock_of(tmp_path, [0, 0.5, 1], "t [min]").seconds.tolist() == [0, 30, 60]
    assert clock_of(tmp_path, [0, 20, 40], time_unit="ms").seconds.tolist() == [0, 0.02, 0.04]


def test_a_clock_runs_on_past_midnight(tmp_path):
    clock = clock_of(tmp_path, ["23:59:59.5", "00:00:00", "00:00:00.5"])
    assert (clock.kind, clock.seconds.tolist()) == ("clock", [86399.5, 86400, 86400.5])
    assert parse_times(["59:59.5", "00:00.0"]).tolist() == [3599.5, 3600]
    assert parse_times(["0 days 23:59:59", "1 days 00:00:00"]).tolist() == [86399, 86400]


def test_a_date_and_a_time_in_two_columns(tmp_path):
    frame = pd.DataFrame(
        {"day": STAMPS.strftime("%d.%m.%Y"), "clock": STAMPS.strftime("%H:%M:%S.%f"), "flap": 1}
    )
    frame.to_csv(tmp_path / "a.csv", index=False)
    assert (
        read_record(tmp_path / "a.csv", ["flap"], ["day", "clock"]).clock.seconds.tolist() == SECONDS.tolist()
    )


def test_an_ambiguous_date_is_never_guessed(tmp_path):
    texts = ["01/02/2024 10:00", "01/02/2024 10:10"]
    with pytest.raises(InputError, match="'01/02/2024' is ambiguous; set `date_order`"):
        parse_times(texts)
    assert parse_times(texts, "dmy")[0] - parse_times(texts, "mdy")[0] == 30 * 86400
    clock = clock_of(tmp_path, texts)
    assert clock.kind == "clock" and "ambiguous" in clock.doubt


def test_rows_that_run_through_midnight_show_the_order_of_day_and_month():
    for texts in (["01/02/2024 23:50", "02/02/2024 00:00"], ["02/01/2024 23:50", "02/02/2024 00:00"]):
        assert parse_times(texts).tolist() == parse_times(["2024-02-01 23:50", "2024-02-02"]).tolist()


def test_arrays_of_numbers_and_of_dates():
    np.testing.assert_array_equal(parse_times(["1,5", "", "2"]), [1.5, np.nan, 2])
    for dates in (STAMPS, pd.Series(STAMPS, dtype=object)):
        np.testing.assert_allclose(parse_times(dates), SECONDS, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "texts", [["noon"], ["2024-02-30 10:00"], ["10:61:00"], ["1.5", "10:00:00"], ["13/01/2024", "01/14/2024"]]
)
def test_what_is_not_a_time_is_refused(texts):
    with pytest.raises(InputError):
        parse_times(texts)


def test_parts_of_a_second_after_a_colon_need_no_zeros():
    assert parse_times(["0:00:01:0", "0:00:01:20", "0:00:01:100"]).tolist() == [1, 1.02, 1.1]
    assert parse_times(["0:00:01:00", "0:00:01:05", "0:00:01:10"]).tolist() == [1, 1.05, 1.1]


@pytest.mark.parametrize(
    ("name", "unit"),
    [("Time/ms", 1e-3), ("TimeMs", 1e-3), ("time in usec", 1e-6), ("t (hr)", 3600), ("Time [days]", 86400)],
)
def test_units_in_other_spellings(tmp_path, name, unit):
    assert clock_of(tmp_path, [0, 1, 2], name).seconds.tolist() == [0, unit, 2 * unit]


def test_dates_as_plain_digits(tmp_path):
    for values in ([202403150000, 202403152350], [20240315000000, 20240315235000]):
        assert clock_of(tmp_path, values).seconds.tolist() == [MIDNIGHT, MIDNIGHT + 85800]


def test_durations_with_their_unit(tmp_path):
    assert clock_of(tmp_path, ["0 sec", "0.5 sec", "1 min"]).seconds.tolist() == [0, 0.5, 60]


FROM_1904 = 2_082_844_800


@pytest.mark.parametrize(
    ("values", "name", "options"),
    [
        (SECONDS + FROM_1904, "time", {"epoch": -FROM_1904}),
        (SECONDS - MIDNIGHT, "time", {"epoch": MIDNIGHT}),
        (SECONDS + 11_644_473_600, "time", {"epoch": -11_644_473_600}),  # from 1601
        ((SECONDS + FROM_1904) / 86400, "time", {"epoch": -FROM_1904, "time_unit": "excel"}),
        ((SECONDS - MIDNIGHT) / 60, "time (minutes since 2024-03-15 00:00:00)", {}),
        (STAMPS, "time", {"epoch": -FROM_1904}),
    ],
)
def test_numbers_count_from_the_epoch(tmp_path, values, name, options):
    clock = clock_of(tmp_path, values, name, **options)
    assert (clock.kind, clock.doubt) == ("dated", "")
    np.testing.assert_allclose(clock.seconds, SECONDS, rtol=0, atol=2e-5)


def test_a_date_in_2090_is_labviews_and_is_doubted(tmp_path):
    clock = clock_of(tmp_path, SECONDS + FROM_1904)
    assert clock.seconds.tolist() == SECONDS.tolist() and "is in 2090" in clock.doubt
    assert clock_of(tmp_path, SECONDS + FROM_1904, epoch=0).seconds[0] == SECONDS[0] + FROM_1904


@pytest.mark.parametrize(("zero", "decimals"), [(25569, 9), (25569, 4), (719529, 5)])
def test_serial_days_in_a_table_of_statistics(tmp_path, zero, decimals):
    seconds = MIDNIGHT + 600 * np.arange(7)
    assert clock_of(tmp_path, (seconds / 86400 + zero).round(decimals)).kind == "elapsed"
    clock = read_record(tmp_path / "a.csv", ["flap"], ["time"], dated=True).clock
    assert clock.kind == "dated" and clock.seconds.tolist() == seconds.tolist()


def test_a_wild_date_does_not_decide_the_order_of_day_and_month(tmp_path):
    for usual, wild, kind in (("25/03", "03/26", "dated"), ("05/03", "05/23", "clock")):
        texts = [f"{wild if row == 2 else usual}/2024 10:00:0{row}" for row in range(5)]
        clock = clock_of(tmp_path, texts)
        assert clock.kind == kind and np.isinf(clock.seconds).tolist() == [False, False, True, False, False]
