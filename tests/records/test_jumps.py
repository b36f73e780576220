"""A fault of the clock costs the record that it falls in, and the others are counted as without it."""

from pathlib import Path

import numpy as np
import pytest
from record_campaigns import MIDNIGHT, collected, save, synthetic

from rotorlife import InputError
from rotorlife.readers.reading import Record, read_record
from rotorlife.readers.source import Clock
from rotorlife.records.clock import regular, timed
from rotorlife.records.jumps import pieces_of

YEAR = 365 * 86400


def whole_rows(record, sample_rate=None):
    """The first and last row of each whole record, and the reasons of the broken ones."""
    if not isinstance(record, Record):
        rows = {"row": np.arange(len(record), dtype=float)}
        record = Record(rows, len(record), Clock("dated", np.array(record, dtype=float)), {})
    pieces = pieces_of(timed(record, sample_rate), 600, 660, 2)
    rows = [regular(piece.record, 2).columns["row"] for piece in pieces if piece.whole]
    return [(each[0], each[-1]) for each in rows], [piece.broken for piece in pieces if piece.broken]


def records(numbers, size=1200):
    return [(size * number, size * number + size - 1) for number in numbers]


@pytest.mark.parametrize("start", [0, MIDNIGHT, MIDNIGHT + 207])
def test_wild_stamps_anywhere_cost_only_their_own_records(start):
    rng = np.random.default_rng(1)
    for case in range(60):
        seconds, spoilt = start + np.arange(14400) / 2, set()
        for row in (
            [[0], [14399], [1200], [1199]][case] if case < 4 else rng.integers(20, 14380, case % 3 + 1)
        ):
            rows = np.arange(row, row + (1 if case < 4 else rng.choice([1, 1, 4])))
            seconds[rows] += rng.choice([12 * YEAR + 77, -30 * YEAR, 86400, -3600, 1e12, np.inf])
            spoilt |= set(rows // 1200)
        sound, broken = whole_rows(seconds)
        assert sound == records(sorted(set(range(12)) - spoilt)), case
        assert broken


@pytest.mark.parametrize("start", [0, MIDNIGHT, MIDNIGHT + 207])
@pytest.mark.parametrize("back", [5, 30, 1000, 3600, 20 * YEAR + 11])
def test_a_clock_set_back_costs_one_record(start, back):
    for row, lost in ((3000, {2}), (30, {0}), (14000, {11}), (3600, set())):
        seconds = start + np.arange(14400) / 2
        seconds[row:] -= back
        sound, broken = whole_rows(seconds)
        assert sound == records(sorted(set(range(12)) - lost))
        assert [reason[:22] for reason in broken] == ["time: it jumps back by"] * len(lost)


def test_a_file_that_the_clock_closes_stays_on_its_marks():
    seconds = MIDNIGHT + np.arange(2 * 8200) / 2
    seconds[3000:] -= 1000
    sound, _ = whole_rows(seconds)
    assert [seconds[int(first)] - MIDNIGHT for first, _ in sound] == [0, 600, *range(600, 7200, 600)]


def test_runs_in_one_file_and_bursts_are_each_a_record():
    assert whole_rows(np.tile(np.arange(1201) / 2, 16)) == (records(range(16), 1201), [])
    bursts = [MIDNIGHT + start + np.arange(1200) / 2 for start in (0, 607, 1215, 9999)]
    assert whole_rows(np.concatenate(bursts)) == (records(range(4)), [])


def test_rows_that_are_written_twice_are_counted_once():
    rows = np.r_[0:3000, 1700:4800].astype(float)
    record = Record({"row": rows}, rows.size, Clock("dated", MIDNIGHT + rows / 2), {})
    assert whole_rows(record) == (records(range(4)), [])


def test_a_spoilt_stamp_in_a_file(tmp_path):
    clean = save(synthetic(1800, rate=1, start=MIDNIGHT), tmp_path / "a.csv", dated=True)
    stamps, text = (
        ["2036-03-15T00:13", "9999-12-31T23:59", "2024-03-1#T0", "0", "00:13:00"],
        Path(clean).read_text(),
    )
    for number, stamp in enumerate(stamps):
        (tmp_path / f"b{number}.csv").write_text(text.replace("2024-03-15T00:13:00.000", stamp))
    rows = collected(tmp_path, sorted(tmp_path.glob("*.csv")), quality={"duplicates": False}).rows()
    expected, *spoilt = (own.reset_index() for _, own in rows.groupby("file"))
    for stamp, own in zip(stamps, spoilt, strict=True):
        assert own["start"].equals(expected["start"]) and own["del"].drop(1).equals(expected["del"].drop(1))
        assert own["reason"][1].startswith("time: line 782" if "#" in stamp else "time: ")


def test_a_time_that_is_mostly_unreadable_refuses_the_file(tmp_path):
    (tmp_path / "a.csv").write_text("time,flap\n0,1\n1,1\n2,1\n" + "1:x,2\n" * 4)
    with pytest.raises(InputError, match="line 5: '1:x' is not a time"):
        read_record(tmp_path / "a.csv", ["flap"], ["time"])


ROUNDINGS = {
    "half a step off": (100, lambda t: (t + 0.005).round(2)),
    "a little too coarse": (128, lambda t: t.round(2)),
    "a little finer": (90, lambda t: t.round(2)),
    "whole seconds": (20, np.floor),
    "whole minutes": (20, lambda t: t // 60 * 60),
    "single precision": (50, lambda t: (t + 300_000).astype(np.float32).astype(float) - 300_000),
    "the ticks of Windows": (100, lambda t: t // 0.015625 * 0.015625),
    "in bunches": (50, lambda t: t // 0.2001 * 0.2001 + 1e-3 * (t % 0.2001)),
}


@pytest.mark.parametrize("name", ROUNDINGS)
def test_rounded_stamps_are_spaced_by_the_rate_and_hide_no_fault(name):
    rate, rounding = ROUNDINGS[name]
    seconds = rounding(np.arange(2400 * rate) / rate)
    assert whole_rows(seconds, rate) == (records(range(4), 600 * rate), [])
    with pytest.raises(InputError, match="sample_rate"):
        whole_rows(seconds, 0.9 * rate)
    wild = seconds.copy()
    wild[777 * rate] += YEAR
    assert whole_rows(wild, rate)[0] == records([0, 2, 3], 600 * rate)
    with pytest.raises(InputError, match="it jumps by"):
        whole_rows(np.delete(seconds, slice(780 * rate, 900 * rate)), rate)
