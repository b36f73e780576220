"""What every analysis returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from rotorlife.flags import Flag

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 20
_MAIN_COLUMNS = {
    "factors": ["channel", "model", "target_pf", "gamma_load", "phi_resistance", "verdict"],
    "lifetime": ["channel", "model", "sn_exponent", "del", "del_low", "del_high", "warnings"],
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """Tables under the names of their CSV files, each also an attribute; and the flags on them."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    flags: tuple[Flag, ...] = ()

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = vars(self).get("tables", {})
        if name in tables:
            return tables[name]
        raise AttributeError(
            f"{type(self).__name__} has no '{name}'; its tables are {', '.join(tables) or 'none'}"
        )

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        tables = (
            f"{name}\n{table.to_string(index=False, max_rows=_ROWS_SHOWN, float_format=_number, na_rep='')}\n"
            for name, table in self._shown().items()
        )
        names = f"{type(self).__name__} with the tables {', '.join(self.tables)}"
        return "\n".join([*tables, *map(_sentence, self.flags), names])

    def _repr_html_(self) -> str:
        """For a notebook: the main tables, the flags, and the names of all the tables."""
        tables = (
            f"<p><b>{name}</b></p>"
            + table.to_html(index=False, max_rows=_ROWS_SHOWN, float_format=_number, na_rep="")
            for name, table in self._shown().items()
        )
        flags = "".join(f"<li>{escape(_sentence(flag))}</li>" for flag in self.flags)
        return f"{''.join(tables)}<ul>{flags}</ul><p>Tables: {', '.join(self.tables)}.</p>"

    def _shown(self) -> Mapping[str, pd.DataFrame]:
        """The selected load model's factors and lifetime load; without those, the first table."""
        main = {
            name: self.tables[name].loc[lambda table: table["selected"].astype(bool), columns]
            for name, columns in _MAIN_COLUMNS.items()
            if name in self.tables
        }
        return main or {name: self.tables[name] for name in list(self.tables)[:1]}


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def _sentence(flag: Flag) -> str:
    return f"[{flag.kind}] {flag.channel}{': ' * bool(flag.channel)}{flag.text}"
