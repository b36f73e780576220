"""The few records of each channel that an engineer should look at."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rotorlife.campaign.decisions import EXCLUDED
from rotorlife.campaign.rows import Rows
from rotorlife.flags.records import DOUBTFUL_RECORDS, UNUSUAL_RECORDS
from rotorlife.state_names import PRODUCTION

DAMAGING, DOUBTFUL, TYPICAL = "most damaging", "doubtful", "typical"
_EACH = 2  # records in each role
_TYPICAL_WINDS = (0.25, 0.75)  # quantiles
# Kinds of reason that say nothing against the load's own signal.
_NOT_THE_SIGNAL = (EXCLUDED, "filter", "duplicate", "short", "time", "state", "wind", "turbulence")
_COLUMNS = [
    *("channel", "file", "segment", "joined", "kind", "start", "end", "step", "seconds", "fingerprint"),
    *("wind_speed", "mean", "min", "max", "del", "reason", "warnings"),
]


def choose_examples(rows: Rows, exponents: dict[str, float]) -> pd.DataFrame:
    """Those of the collected rows, each with its `role` and with what is needed to find its samples again.

    `counted_as` keeps the name of a rose's bearing, when `channel` has become the rose's.
    """
    parts, roles = [], []
    for name, own in rows.items():
        judged = own[["wind_speed", "seconds", "min", "max", "del", "reason", "warnings"]]
        judged = judged.assign(production=own["state"] == PRODUCTION if "state" in own else True)
        chosen = list(_chosen(judged, exponents[name]))
        parts.append(own.loc[[at for at, _ in chosen], _COLUMNS])
        roles += [role for _, role in chosen]
    table = pd.concat(parts, ignore_index=True)
    return table.assign(role=roles, counted_as=table["channel"])


def _chosen(rows: pd.DataFrame, exponent: float) -> Iterator[tuple[int, str]]:
    accepted = rows[rows["reason"] == ""]
    severity = (accepted["del"] * accepted["seconds"] ** (1 / exponent)).astype(float)
    damaging = severity.nlargest(_EACH).index
    yield from ((at, DAMAGING) for at in damaging)

    marks = f"{DOUBTFUL_RECORDS.name}|{UNUSUAL_RECORDS.name}|reinstated"
    warned = accepted["warnings"][accepted["warnings"] != ""].astype(str)
    doubted = warned.index[warned.str.contains(marks)].difference(damaging)
    yield from ((at, DOUBTFUL) for at in severity[doubted].nlargest(_EACH).index)

    # Of the rejected, the widest of each kind: it would matter most if it were sound.
    rejected = rows[(rows["reason"] != "") & rows["max"].notna()]
    widest: dict[str, int] = {}
    for at, reason in (
        rejected["reason"]
        .iloc[np.argsort((rejected["min"] - rejected["max"]).to_numpy(), kind="stable")]
        .items()
    ):
        if not reason.startswith(_NOT_THE_SIGNAL):
            widest.setdefault(reason.partition(":")[0], at)
    yield from ((at, DOUBTFUL) for at in list(widest.values())[:_EACH])

    winds = accepted.loc[accepted["production"], "wind_speed"].drop([*damaging, *doubted], errors="ignore")
    order = winds.sort_values(kind="stable").index
    typical = [order[int(share * len(order))] for share in _TYPICAL_WINDS if len(order)]
    yield from ((at, TYPICAL) for at in dict.fromkeys(typical))
