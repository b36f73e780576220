"""The flags that stand beside numbers, and what each means."""

from collections.abc import Iterable

from rotorlife.steps.model_lifetime import MUCH_OUTSIDE
from rotorlife.steps.models import FAR_FROM_ONE, FEW_RECORDS, MUCH_DROPPED

MEANINGS = {
    "misfit": f"The model's DEL is more than {100 * FAR_FROM_ONE:g} % from the counted DEL of the same records.",
    "predicts badly": "The model fits the records, but misses the DEL of records that were left out of its fit.",
    "few records": f"Fewer than {FEW_RECORDS} records have cycles above the threshold, too few for the "
    "bootstrap to measure the uncertainty.",
    "damage dropped": f"Ranges below the threshold, which the model leaves out, do over {100 * MUCH_DROPPED:g} % "
    "of the damage.",
    "simplified surfaces": "The records cannot tell how the load varies with wind speed, or with turbulence, "
    "so a term was left out of the surfaces.",
    "extrapolated": f"Over {100 * MUCH_OUTSIDE:g} % of the damage comes from wind speeds and turbulence outside "
    "those measured.",
    "out of reach": "Much of the damage comes from moments that the model cannot hold.",
    "integral inexact": "A finer integration over the site's wind changes the damage noticeably.",
    "not converged": "FORM did not find the design point, so the number may be wrong.",
    "sampling disagrees": "FORM, SORM and sampling do not give the same failure probability.",
    "sampling imprecise": "The sampled failure probability is too rough to confirm FORM's.",
    "wind not covered": "The counted DEL leaves out wind speeds at which the turbine runs and nothing was "
    "measured, so it is too low.",
    "thin bins": "Much of the counted damage comes from wind bins with few records.",
    "rougher site": "The site is more turbulent than the records, so the counted DEL is too low for it.",
}

# `lifetime_del.csv` has sentences where the other tables have flags.
_COUNTED = {
    "No records cover": "wind not covered",
    "No wind bin between": "wind not covered",
    "wind bins with fewer than": "thin bins",
    "The site's turbulence is": "rougher site",
}


def flags_of(*cells: object) -> list[str]:
    """The distinct flags in cells of a `warnings` column."""
    texts: Iterable[str] = (cell for cell in cells if isinstance(cell, str) and cell)
    return list(dict.fromkeys(flag for text in texts for flag in text.split("; ")))


def counted_flags(sentences: str) -> list[str]:
    """Flags for the warnings of a counted lifetime DEL."""
    found = [flag for words, flag in _COUNTED.items() if words in sentences]
    return found or ["see the warnings"] * bool(sentences)
