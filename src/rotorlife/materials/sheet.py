"""A laboratory's table of tests, whose columns are recognised by their names."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.errors import InputError, located
from rotorlife.readers.names import find_column, fold, listing
from rotorlife.readers.tables import read_table
from rotorlife.readers.text.numbers import lone_number

_STRESS = r"(stress|sigma|s|σ)"  # noqa: RUF001


def _stress(kind: str) -> str:
    return rf"{kind}|{_STRESS} ?{kind}|{kind} ?{_STRESS}"


# What each column may be called, once its unit and punctuation are gone.
_NAMES = {
    "max_stress": _stress("(max|maximum|peak)"),
    "min_stress": _stress("(min|minimum)"),
    "amplitude": _stress("(amplitude|amp|alternating)") + rf"|{_STRESS} ?a",
    "range": _stress("(range|delta|δ)"),
    "mean": _stress("mean") + rf"|{_STRESS} ?m",
    "r_value": r"r|r ?(value|ratio)|(stress|load) ratio( r)?",
    "cycles": r"n|n ?f|(number of |no of |n )?cycles( to fail(ure)?)?( n| nf)?|(fatigue )?life( cycles)?",
    "runout": r"run ?outs?|censored|suspended",
    "failed": r"failed|failure|fractured?|broken",
    "status": r"status|result|outcome",
    "miner_sum": r"miners?( s)?( sum| number)?|damage( sum)?",
    "count": r"counts?|cycles per (year|pass)",
}
_UNIT = re.compile(r"\b([kmg]?pa|[kp]si|n/mm\^?2)\b")
_YES = {"1", "true", "yes", "y", "x"}
_NO = {"0", "false", "no", "n"}
_STOPPED = {"runout", "run out", "r o", "ro", "r", "censored", "suspended", "stopped", "survived"}
_BROKE = {"failed", "failure", "fail", "f", "fracture", "fractured", "broken"}
_REMARK = re.compile(r"run[ _-]?out\b")
_BLANK = {"", "-", "--", "*", "n/a", "na", "nan", "static"}


class Sheet:
    """A table whose columns are found by role. `columns` gives the names that cannot be recognised."""

    def __init__(self, path: str | Path, columns: Mapping[str, str] | None = None) -> None:
        self.path, self.table = path, read_table(path)
        names = [str(name) for name in self.table.columns]
        with located(path):
            self.columns = {role: find_column(names, name) for role, name in (columns or {}).items()}
        self._named = set(self.columns)
        free = [name for name in names if name not in self.columns.values()]
        for role, pattern in _NAMES.items():
            found = [name for name in free if re.fullmatch(pattern, _words(name))]
            if role not in self.columns and len(found) > 1:
                raise self.error(f"{listing(found)} could each be the column of {role}; remove or rename one")
            if found:
                self.columns.setdefault(role, found[0])

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def only_says_peak(self) -> bool:
        """Whether the maximum stress is known by that word alone, which may also mean the largest in size."""
        return "max_stress" not in self._named and "peak" in _words(self.columns.get("max_stress", ""))

    def error(self, text: str, rows: np.ndarray | None = None) -> InputError:
        """An error that names the file, and the first of the rows that a mask marks."""
        where = "" if rows is None else f", line {self.table.attrs['lines'][int(np.argmax(rows))]}"
        return InputError(f"{self.path}{where}: {text}")

    def missing(self, what: str, remedy: str) -> InputError:
        return self.error(f"found no column of {what} among {listing(list(self.table.columns))}. {remedy}")

    def unit(self, *roles: str) -> str:
        """The one unit of stress that these columns' names give, if any."""
        names = [self.columns[role] for role in roles if role in self]
        labels = [
            fold(f"{name} {self.table.attrs['units'].get(name, '')}").replace("_", " ") for name in names
        ]
        units = {match[0] for label in labels if (match := _UNIT.search(label))}
        units = {"mpa" if unit.startswith("n/") else unit for unit in units}
        if len(units) > 1:
            raise self.error(f"{listing(names)} are in different units; convert them to one")
        unit = units.pop() if units else ""
        return {"mpa": "MPa", "gpa": "GPa", "kpa": "kPa", "pa": "Pa"}.get(unit, unit)

    def numbers(self, role: str) -> np.ndarray:
        """A column as floats, NaN where a cell is blank or the column is absent."""
        if role not in self:
            return np.full(len(self.table), np.nan)
        column = self.table[self.columns[role]]
        if pd.api.types.is_numeric_dtype(column):
            return column.to_numpy(dtype=float)
        cells = self._text(role)
        if role == "cycles":  # marks of a run-out
            cells = [re.sub(r"^>\s*|\s*\+$", "", cell) for cell in cells]
        values = [np.nan if cell in _BLANK else lone_number(cell) for cell in cells]
        bad = np.array([value is None for value in values])
        if bad.any():
            raise self.error(
                f"'{cells[np.argmax(bad)][:40]}' in column '{column.name}' is not a plain number; write it "
                "without units or thousands separators, or leave it empty",
                bad,
            )
        return np.array(values, dtype=float)

    def runouts(self) -> np.ndarray:
        """Tests stopped before failure: by a column that says so, a remark, or a life such as >1e7."""
        lives = self._text("cycles") if "cycles" in self else [""] * len(self.table)
        stopped = np.array([cell.startswith(">") or cell.endswith("+") for cell in lives], dtype=bool)
        meanings = {
            "runout": (_STOPPED | _YES | {"*"}, _BROKE | _NO),
            "failed": (_STOPPED | _NO, _BROKE | _YES),
            "status": (_STOPPED, _BROKE | {"static"}),
        }
        role = next((role for role in meanings if role in self), None)
        if role is None:
            return stopped | self._remarked_runouts()
        yes, no = meanings[role]
        cells = [
            re.sub(r"(?<=\w)[-_/.](?=[a-z])|\.$", " ", cell).strip().removesuffix(".0")
            for cell in self._text(role)
        ]
        unknown = np.array([cell not in yes | no | _BLANK for cell in cells])
        if unknown.any():
            raise self.error(
                f"'{cells[np.argmax(unknown)][:40]}' in column '{self.columns[role]}' does not say whether "
                "the test was a run-out; write 'runout' or 'failed'",
                unknown,
            )
        return stopped | np.array([cell in yes for cell in cells], dtype=bool)

    def _remarked_runouts(self) -> np.ndarray:
        """Rows with a cell that starts with the word, in a column of remarks or failure modes."""
        remarks = self.table.loc[:, ~self.table.columns.isin(list(self.columns.values()))]
        rows = remarks.to_numpy().tolist()
        return np.array([any(_REMARK.match(fold(cell)) for cell in row) for row in rows], dtype=bool)

    def _text(self, role: str) -> list[str]:
        return ["" if pd.isna(cell) else fold(cell) for cell in self.table[self.columns[role]]]


def _words(name: str) -> str:
    """A column's name without its unit and punctuation. A scale such as (log) or (1000s) is kept."""
    name = _UNIT.sub(" ", fold(name).replace("_", " "))
    name = re.sub(r"[(\[]\s*(-|#|1|n|nf|r|cycles|y/n|yes/no|1/0)?\s*[)\]]", " ", name)
    return " ".join(re.findall(r"\w+", name)).removesuffix(" in")
