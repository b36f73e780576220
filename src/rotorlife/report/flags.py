"""The flags that stand beside numbers, and what each means."""

from rotorlife.warning_limits import FAR_FROM_ONE, MUCH_OUTSIDE

MEANINGS = {
    "misfit": f"The model's DEL is over {100 * FAR_FROM_ONE:g} % from the counted DEL of the same records.",
    "predicts badly": "The model fits the records, but misses the DEL of records left out of its fit.",
    "wind gap": "The site spends much time at wind speeds far from any record, where the model guesses.",
    "outside operation": "Some records lie below cut-in or above cut-out. Those of a parked turbine bend the "
    "surfaces.",
    "idle records": "Some records look like a stopped turbine's, which lowers the lifetime load.",
    "uneven resamples": "A few records decide the damage, so the failure probability may be too low.",
    "few records": "Too few records have cycles for the bootstrap to measure the uncertainty.",
    "damage dropped": "Ranges up to the threshold, which the model leaves out, do noticeable damage.",
    "simplified surfaces": "The records cannot tell how the load varies with wind speed, or with turbulence, "
    "so a term was left out of the surfaces.",
    "extrapolated": f"Over {100 * MUCH_OUTSIDE:g} % of the damage comes from wind speeds and turbulence "
    "outside those measured.",
    "out of reach": "Much of the damage comes from ranges whose moments the model cannot take on, so the "
    "nearest shape that it has stands in.",
    "integral inexact": "A finer integration over the site's wind changes the damage noticeably.",
    "not converged": "FORM did not find the design point, so the number may be wrong.",
    "sampling disagrees": "FORM, SORM and sampling do not give the same failure probability.",
    "sampling imprecise": "The sampled failure probability is too rough to confirm FORM's.",
    "approximation in doubt": "FORM, SORM or sampling left a warning on this failure probability.",
    "no design point": "FORM found no way to fail, or none to survive.",
    "check units": "The life is so short or so long that load, section and S-N curve may differ in unit.",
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
    texts = (cell for cell in cells if isinstance(cell, str) and cell)
    return list(dict.fromkeys(flag for text in texts for flag in text.split("; ")))


def counted_flags(sentences: str) -> list[str]:
    """Flags for the warnings of a counted lifetime DEL."""
    found = [flag for words, flag in _COUNTED.items() if words in sentences]
    return found or ["see the warnings"] * bool(sentences)
