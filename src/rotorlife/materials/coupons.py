"""Reading a table of constant-amplitude and static coupon tests."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rotorlife.materials.sheet import Sheet
from rotorlife.materials.sn_curve import mean_per_amplitude

_STRESSES = ("max_stress", "min_stress", "amplitude", "range", "mean")
_ROUNDING = 0.03  # of a test's peak stress, by which its columns may disagree
_SAME_RAY = np.radians(1.0)  # on a constant life diagram; R = 0.1 and 0.12 are that far apart
_SURVIVES, _OVER_STRENGTH = 100, 1.15  # no coupon lasts so many cycles at so many times its strength


@dataclass(frozen=True)
class Coupons:
    """Fatigue tests, and the static strengths as positive numbers. `r_value` is NaN if it is not known."""

    amplitude: np.ndarray
    r_value: np.ndarray
    cycles: np.ndarray
    runout: np.ndarray
    tensile: np.ndarray
    compressive: np.ndarray
    unit: str = ""
    warnings: tuple[str, ...] = ()


def read_coupons(
    path: str | Path, columns: Mapping[str, str] | None = None, r_value: float | None = None
) -> Coupons:
    """Read a table of coupon tests.

    A row is a static test if it lasted at most one cycle, and has one stress and no R value.

    Args:
        path: Delimited text, .xlsx or Parquet, with one test to a row.
        columns: The table's column for each role, such as `cycles`, where its name does not say.
        r_value: The ratio of least to largest stress, for tests that give none.

    Returns:
        The fatigue tests, as amplitudes (half ranges), and the static strengths, in the table's unit.
    """
    sheet = Sheet(path, columns)
    if "cycles" not in sheet:
        raise sheet.missing("cycles to failure", "Call it 'cycles'")
    if not any(role in sheet for role in _STRESSES[:4]):
        raise sheet.missing(
            "stress that says what kind it is",
            "Call them 'max stress' and 'min stress', or 'amplitude', or 'range' (twice the amplitude)",
        )
    given = {role: sheet.numbers(role) for role in (*_STRESSES, "r_value")}
    cycles, runout = sheet.numbers("cycles"), sheet.runouts()
    stresses = np.array([given[role] for role in _STRESSES[:4]])
    if (bad := np.isinf(stresses).any(axis=0) | np.isinf(cycles) | (cycles < 0)).any():
        raise sheet.error("a stress or a life is infinite, or a life is negative; correct it", bad)
    static = _static(sheet, stresses, given["r_value"], cycles)
    blank = np.isnan(stresses).all(axis=0) & np.isnan(cycles)
    if (bad := np.isnan(stresses).all(axis=0) & ~blank).any():
        raise sheet.error("this test has no stress; add it, or remove the row", bad)
    fatigue = ~static & ~blank
    unused = r_value is not None and not np.isnan(given["r_value"][fatigue]).any()
    notes = ["every test states its R, so r_value has no effect; use_r_values chooses among them"] * unused
    if r_value is not None:
        given["r_value"] = np.where(np.isnan(given["r_value"]), r_value, given["r_value"])
    _check_signs(sheet, given, static, fatigue)
    amplitude, mean = _amplitude_and_mean(sheet, given, fatigue)
    if (bad := fatigue & ~(cycles > 0)).any():
        raise sheet.error("this fatigue test has no life; give its cycles, or remove the row", bad)
    strengths = np.nansum(stresses, axis=0)[static]
    tensile, compressive = strengths[strengths > 0], -strengths[strengths < 0]
    _check_against_strength(sheet, amplitude, mean, fatigue & (cycles > _SURVIVES), tensile, compressive)
    return Coupons(
        amplitude=amplitude[fatigue],
        r_value=_nominal_r(amplitude[fatigue], mean[fatigue], given["r_value"][fatigue]),
        cycles=cycles[fatigue],
        runout=runout[fatigue],
        tensile=tensile,
        compressive=compressive,
        unit=sheet.unit(*_STRESSES),
        warnings=(*notes, *_unmarked_runouts(cycles[fatigue & ~runout])),
    )


def _static(sheet: Sheet, stresses: np.ndarray, r_value: np.ndarray, cycles: np.ndarray) -> np.ndarray:
    """Rows with one stress and no R, in a table whose fatigue tests can be told from them by that."""
    marked = "r_value" in sheet or ("max_stress" in sheet and "min_stress" in sheet)
    # A zero beside it may stand for a blank, but with no life either the row is an unfinished fatigue test.
    present = ~np.isnan(stresses) & ((stresses != 0) | np.isnan(cycles))
    return marked & (present.sum(axis=0) == 1) & ~(cycles > 1) & (np.isnan(r_value) | (r_value == 1))


def _check_signs(
    sheet: Sheet, given: Mapping[str, np.ndarray], static: np.ndarray, fatigue: np.ndarray
) -> None:
    """Compression that is written by its size alone would be taken for another test."""
    if (bad := static & (given["min_stress"] > 0)).any():
        raise sheet.error(
            "this static test has only a minimum stress, which is positive. Write a compressive strength "
            "as negative, and a tensile one as the maximum stress",
            bad,
        )
    alone = np.isnan([given[role] for role in _STRESSES[1:]]).all(axis=0)
    if sheet.only_says_peak() and (bad := fatigue & alone & (np.abs(given["r_value"]) > 1)).any():
        raise sheet.error(
            f"at this R the minimum stress is the larger in size, so '{sheet.columns['max_stress']}' could "
            "be either. Give the stresses in columns 'max stress' and 'min stress'",
            bad,
        )


def _amplitude_and_mean(
    sheet: Sheet, given: Mapping[str, np.ndarray], fatigue: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """From whichever two of the quantities each row has; any others must agree with them."""
    high, low, r_value = given["max_stress"], given["min_stress"], given["r_value"]
    if (bad := fatigue & (r_value == 1)).any():
        raise sheet.error("R = 1 is a steady stress, not a fatigue test; remove the row", bad)
    high, low = np.where(high < low, low, high), np.where(high < low, high, low)
    with np.errstate(divide="ignore", invalid="ignore"):
        ray = mean_per_amplitude(r_value)
        from_peaks = _first(
            (high - low) / 2, high - given["mean"], given["mean"] - low, high / (ray + 1), low / (ray - 1)
        )
    amplitude = _first(from_peaks, given["amplitude"], given["range"] / 2)
    mean = _first(high - amplitude, low + amplitude, given["mean"], ray * amplitude)
    if (bad := fatigue & ~(amplitude > 0)).any():
        raise sheet.error(
            "this test has no positive stress amplitude. Give its maximum and minimum stress, with "
            "compression negative, or one of them and R = minimum / maximum",
            bad,
        )
    slack = _ROUNDING * (np.abs(np.nan_to_num(mean)) + amplitude)
    for role, factor in (("amplitude", 1), ("range", 2)):
        if (bad := fatigue & (np.abs(given[role] / factor - amplitude) > slack)).any():
            other = "range" if role == "amplitude" else "amplitude"
            swapped = np.isclose(given[role][bad], (3 - factor) * amplitude[bad], rtol=0.1).all()
            cause = f"holds the {other}, not the {role}" if swapped else "disagrees with the other stresses"
            raise sheet.error(
                f"column '{sheet.columns[role]}' {cause}. The amplitude is half of the range, maximum minus "
                "minimum; rename or correct the column",
                bad,
            )
    if (bad := fatigue & (np.abs(given["mean"] - mean) > slack)).any():
        raise sheet.error("the mean stress is not midway between maximum and minimum; correct it", bad)
    if (bad := fatigue & (np.abs(np.arctan(ray) - np.arctan2(mean, amplitude)) > 3 * _SAME_RAY)).any():
        doubled = (
            np.allclose(2 * mean[bad], (ray * amplitude)[bad], rtol=0.1) and np.isnan(from_peaks[bad]).all()
        )
        remedy = (
            "The amplitude looks like a range; call that column 'range'" if doubled else "Correct one of them"
        )
        raise sheet.error(
            f"R is not the minimum stress over the maximum, with compression negative. {remedy}", bad
        )
    if np.isnan(mean[fatigue]).any() and not np.isnan(mean[fatigue]).all():
        raise sheet.error("this test has no R value, though others have; add it", fatigue & np.isnan(mean))
    return amplitude, mean


def _first(*choices: np.ndarray) -> np.ndarray:
    """In each row, the first choice that is a finite number."""
    result = np.full(len(choices[0]), np.nan)
    for choice in reversed(choices):
        result = np.where(np.isfinite(choice), choice, result)
    return result


def _check_against_strength(
    sheet: Sheet, amplitude: np.ndarray, mean: np.ndarray, lasted: np.ndarray, *strengths: np.ndarray
) -> None:
    """A range taken for an amplitude doubles every stress, which the static tests can give away."""
    for sign, tests in zip((1, -1), strengths, strict=True):
        peak = amplitude + sign * mean
        if len(tests) and (bad := lasted & (peak > _OVER_STRENGTH * tests.max())).any():
            cause = (
                f"Column '{sheet.columns['amplitude']}' probably holds ranges; if so, call it 'range'"
                if "amplitude" in sheet
                else "Check the stresses, their signs and their units"
            )
            raise sheet.error(
                f"this coupon lasted over {_SURVIVES} cycles at a peak stress of {peak[bad][0]:.4g}, above "
                f"the static strength of {tests.mean():.4g}. {cause}",
                bad,
            )


def _nominal_r(amplitude: np.ndarray, mean: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """One R value for each group of tests whose ratios differ only by rounding."""
    r_value = np.full(len(amplitude), np.nan)
    if np.isnan(mean).all():
        return r_value
    with np.errstate(divide="ignore"):
        ratio = np.where(np.isnan(stated), (mean - amplitude) / (mean + amplitude), stated)
    angle = np.arctan(mean_per_amplitude(ratio))
    order = np.argsort(angle)
    for group in np.split(order, np.nonzero(np.diff(angle[order]) > _SAME_RAY)[0] + 1):
        middle = ratio[group[len(group) // 2]]
        r_value[group] = float(f"{middle:.3g}") if np.isnan(stated[group]).any() else middle
    return r_value + 0.0


def _unmarked_runouts(failures: np.ndarray) -> tuple[str, ...]:
    longest = failures.max(initial=0.0)
    ties = np.count_nonzero(failures == longest)
    if ties < 2:
        return ()
    return (
        f"{ties} tests fail at exactly {longest:g} cycles; if they were stopped, mark them in a column "
        "'runout'",
    )
