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
        lines = [f"{type(self).__name__} with the tables {', '.join(self.tables)}"]
        return "\n".join([*lines, *(f"  {_sentence(flag)}" for flag in self.flags)])

    def _repr_html_(self) -> str:
        """For a notebook: the main tables, the flags, and the names of all the tables."""
        tables = (
            f"<p><b>{name}</b></p>"
            + table.to_html(index=False, max_rows=_ROWS_SHOWN, float_format="{:.4g}".format)
            for name, table in self._shown().items()
        )
        flags = "".join(f"<li>{escape(_sentence(flag))}</li>" for flag in self.flags)
        return f"{''.join(tables)}<ul>{flags}</ul><p>Tables: {', '.join(self.tables)}.</p>"

    def _shown(self) -> Mapping[str, pd.DataFrame]:
        return {name: self.tables[name] for name in list(self.tables)[:1]}


def _sentence(flag: Flag) -> str:
    return f"[{flag.kind}] {flag.channel}{': ' * bool(flag.channel)}{flag.text}"
