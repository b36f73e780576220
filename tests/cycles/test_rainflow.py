from collections import Counter
from itertools import pairwise

import fatpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rotorlife import InputError, rainflow
from rotorlife.cycles import equivalent_ranges, goodman_ranges, slow_cycles

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
whole_numbers = st.lists(st.integers(-6, 6), max_size=300)  # so that ties and flat stretches abound


def spectrum(cycles, means=False):
    total = Counter()
    for size, mean, count in zip(cycles.ranges.round(9), cycles.means.round(9), cycles.counts, strict=True):
        total[(size, mean) if means else size] += count
    return dict(total)


def three_point(series):
    """ASTM E1049 section 5.4.4, which is another algorithm than the one under test."""
    distinct = [b for a, b in pairwise([None, *series]) if a != b]
    turns = [
        b for a, b, c in zip(distinct, distinct[1:], distinct[2:], strict=False) if (b - a) * (c - b) < 0
    ]
    total, stack = Counter(), []
    for point in distinct[:1] + turns + distinct[1:][-1:]:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            total[abs(stack[-2] - stack[-3]), (stack[-2] + stack[-3]) / 2] += 0.5 if len(stack) == 3 else 1
            del stack[slice(0, 1) if len(stack) == 3 else slice(-3, -1)]
    for a, b in pairwise(stack):
        total[abs(a - b), (a + b) / 2] += 0.5
    return dict(total)


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        (ASTM, {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
        (np.array(ASTM, np.int32) * 100000, {3e5: 0.5, 4e5: 1.5, 6e5: 0.5, 8e5: 1, 9e5: 0.5}),
        ([], {}),
        ([3], {}),
        ([3, 3, 3], {}),
        ([1, 2, 3, 4, 5], {4: 0.5}),
        ([0, 2, 2, 0, 3, 3, 0], {2: 1, 3: 1}),
        ([0, 10, 9, 10], {1: 1, 10: 0.5}),
        ([0, 10, 3.3, 7.7, 0], {4.4: 1, 10: 1}),
    ],
)
def test_known_series(series, expected):
    assert spectrum(rainflow(series)) == expected


def test_equivalent_range_of_the_astm_example_and_of_no_cycles():
    assert rainflow(ASTM).equivalent_range(4) == pytest.approx(9.587, abs=5e-4)
    assert rainflow(np.multiply(ASTM, 1e40)).equivalent_range(12) == pytest.approx(
        1e40 * rainflow(ASTM).equivalent_range(12)
    )
    assert rainflow([1, 1]).equivalent_range(4) == 0


def test_residue_rules():
    assert spectrum(rainflow([0, 10, 9, 10], "closed")) == {1: 1, 10: 1}
    assert spectrum(rainflow([0, 10, 9, 10], "none")) == {1: 1}


@pytest.mark.parametrize(
    "series",
    [
        [0, 1, -1, 5, np.nan, -4, 2, 0],
        [np.nan],
        [1, np.inf],
        [[1, 2], [3, 4]],
        ["1", "2"],
        [1j, 2],
        3.0,
        [1, None],
    ],
)
def test_what_is_not_a_series_of_finite_numbers_is_refused(series):
    with pytest.raises(InputError):
        rainflow(series)


def test_masked_samples_and_unknown_rules_are_refused():
    with pytest.raises(InputError, match="masked"):
        rainflow(np.ma.masked_equal([1, -999, 2], -999))
    with pytest.raises(InputError, match="half, closed or none"):
        rainflow(ASTM, "full")


@given(whole_numbers)
def test_agrees_with_the_three_point_rule(series):
    assert spectrum(rainflow(series), means=True) == three_point(series)


@pytest.mark.parametrize("levels", [2, 5, 1000])
def test_long_series_agree_with_the_three_point_rule_and_are_left_unchanged(levels):
    steps = np.random.default_rng(levels).integers(-levels, levels + 1, 8000).astype(float)
    for series in (steps, steps.cumsum(), steps.cumsum()[::-2]):
        before = series.tolist()
        assert spectrum(rainflow(series), means=True) == three_point(before)
        assert series.tolist() == before


@given(whole_numbers)
def test_a_closed_residue_is_what_one_more_repeat_adds(series):
    twice, thrice = (Counter(spectrum(rainflow(series * repeats))) for repeats in (2, 3))
    assert spectrum(rainflow(series, "closed")) == dict(thrice - twice)


def test_the_class_counter_is_fatpacks():
    series = np.random.default_rng(1).normal(size=2000).cumsum()
    ours = rainflow(series, "closed", classes=64)
    assert np.sort(ours.ranges) == pytest.approx(np.sort(fatpack.find_rainflow_ranges(series, k=64)))
    assert ours.counts.sum() < rainflow(series).counts.sum()


@pytest.mark.parametrize(
    ("series", "expected"), [([], {}), ([2, 2], {}), ([1, 2, 3], {2: 0.5}), ([0, 64, 63.9], {64: 0.5})]
)
def test_the_class_counter_takes_what_fatpack_raises_on(series, expected):
    assert spectrum(rainflow(series, classes=64)) == expected


def test_the_racetrack_removes_small_cycles_and_keeps_large_ones():
    series = np.random.default_rng(2).normal(size=4000).cumsum()
    exact, filtered = rainflow(series, "none"), rainflow(series, "none", racetrack=3)
    assert (
        np.sort(filtered.ranges[filtered.ranges > 3]).tolist()
        == np.sort(exact.ranges[exact.ranges > 3]).tolist()
    )
    assert np.sum(filtered.ranges < 3) <= 2 < np.sum(exact.ranges < 3)  # at the two ends


def test_equivalent_ranges_of_many_records_equal_those_of_each():
    rng = np.random.default_rng(3)
    records = [rainflow(1e30 * rng.normal(size=size)) for size in (0, 500, 0, 60_000, 2, 900, 0)]
    offsets = np.cumsum([0, *(record.ranges.size for record in records)])
    ranges, counts = (
        np.concatenate([getattr(each, name) for each in records]) for name in ("ranges", "counts")
    )
    exponents = [*range(1, 66), 0.5, 3.5, 100]
    largest, sums = equivalent_ranges(ranges, counts, offsets, exponents)
    assert largest.tolist() == [record.ranges.max(initial=0) for record in records]
    np.testing.assert_allclose(
        sums, [[each.equivalent_range(m) for each in records] for m in exponents], 1e-12
    )


def test_equivalent_ranges_take_whole_numbers_and_records_without_a_range():
    largest, sums = equivalent_ranges(np.array([9, 3, 4, 0, 9]), np.ones(5, int), np.array([1, 3, 4]), [2])
    assert (largest.tolist(), sums.tolist()) == ([4, 0], [[5, 0]])


@pytest.mark.parametrize(("offsets", "counts"), [([0, 4], 3), ([-1, 2], 3), ([0, 2, 1], 3), ([0, 3], 2)])
def test_offsets_outside_the_cycles_are_refused(offsets, counts):
    with pytest.raises(InputError, match="offsets"):
        equivalent_ranges(np.ones(3), np.ones(counts), np.array(offsets), [4])


def test_goodman_scales_by_the_margin_to_the_ultimate_load():
    ranges, means = np.array([10.0, 10, 10]), np.array([0.0, 50, -75])
    assert goodman_ranges(ranges, means, 100).tolist() == [10, 20, 40]
    assert goodman_ranges(ranges, means, 100, mean=50).tolist() == [5, 10, 20]
    with pytest.raises(InputError, match="ultimate"):
        goodman_ranges(ranges, means, 75)


@pytest.mark.parametrize("residue", ["half", "closed", "none"])
def test_slow_cycles_make_up_what_cutting_a_series_loses(residue):
    series = np.random.default_rng(4).normal(size=6000).cumsum()
    parts = [rainflow(part, residue) for part in np.split(series, 12)]
    slow = slow_cycles([[part.residue for part in parts], [np.array([0.0, 99])]], residue)
    within = sum(part.equivalent_range(4) ** 4 for part in parts)
    assert within + slow.added_damage(4) == pytest.approx(rainflow(series, residue).equivalent_range(4) ** 4)
    assert (slow.records, slow.runs) == (12, 1)
