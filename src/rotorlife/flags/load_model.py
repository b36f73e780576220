"""Load models."""

from rotorlife.flags import NO_REMEDY, Kind

FAR_FROM_ONE = 0.05  # in a model's DEL over the counted one; at m = 10, a factor of 1.6 in damage
MUCH_OUTSIDE = 0.25  # share of the damage from conditions outside those measured

MISFIT = Kind(
    "misfit",
    "The model's DEL is over {limit:.0%} from the counted DEL of the same records, as they are or "
    "weighted by the site's wind. Too low is unsafe.",
    "Use the selected model; if that misfits, try `min_range` and `surfaces.form`.",
    limit=FAR_FROM_ONE,
)
LOCAL_MISFIT = Kind(
    "local misfit",
    "In wind bins that together do over 5% of the damage, the model's DEL is over {limit:.0%} from the "
    "counted one, beyond twice its noise.",
    "See damage_check.csv; try `surfaces.form: smooth`.",
    limit=0.1,
)
PREDICTS_BADLY = Kind(
    "predicts badly",
    "The model misses the DEL of records left out of its fit by over {limit:.0%}.",
    "Add records.",
    limit=0.1,
)
NOT_CROSS_VALIDATED = Kind(
    "not cross-validated",
    "Too few records have cycles to test the model on records left out of its fit.",
    "Add records.",
)
FEW_RECORDS = Kind(
    "few records",
    "Under {limit:g} records have cycles above `min_range`: too few to measure the uncertainty.",
    "Add records.",
    limit=30,
    unfit=True,
)
DAMAGE_DROPPED = Kind(
    "damage dropped",
    "Ranges up to `min_range`, which the model leaves out, do over {limit:.0%} of the damage.",
    "Lower `min_range`.",
    limit=0.05,
)
BELOW_MIN_RANGE = Kind(
    "below min_range",
    "In this wind, ranges up to `min_range` do over {limit:.0%} of the damage, so the predicted DEL is low.",
    "Lower `min_range`.",
    limit=0.25,
)
SIMPLIFIED_SURFACES = Kind(
    "simplified surfaces",
    "The records cannot tell how the load varies with wind speed, or with turbulence, so a term was "
    "left out.",
    "Measure in other conditions.",
)
OTHER_FORM = Kind(
    "other form",
    "The skewness changes sign, which a power law cannot follow, so it is fitted as a sum of logarithms.",
    NO_REMEDY,
)
FIT_NOT_CONVERGED = Kind(
    "fit not converged",
    "The fit of a surface did not converge, to the records or to over {limit:.0%} of their resamples.",
    "Try another `surfaces.form`, or add records.",
    limit=0.01,
)
UNEVEN_RESAMPLES = Kind(
    "uneven resamples",
    "One resample in a hundred has over {limit:g} times the damage that the rest suggest. A few records"
    " decide the result, so pf may be too low.",
    "Add records.",
    limit=3,
)
TOO_UNCERTAIN = Kind(
    "too uncertain",
    "The upper end of the lifetime DEL's 90 % interval is over {limit:g} times its lower end.",
    "Measure what data_needs.csv lists.",
    limit=2,
    unfit=True,
)
ONE_CYCLE_DECIDES = Kind(
    "one cycle decides",
    "The largest cycle does over {limit:.0%} of the counted damage, both as the records are and "
    "weighted by the site's wind.",
    "Check that it is real; if it is, measure for longer.",
    limit=0.1,
)
EXTRAPOLATED = Kind(
    "extrapolated",
    "A prediction, or over {limit:.0%} of the damage on a cautious assumption, lies outside the measured "
    "wind speed and turbulence.",
    "Measure what data_needs.csv lists.",
    limit=MUCH_OUTSIDE,
)
OUT_OF_REACH = Kind(
    "out of reach",
    "Over {limit:.0%} of the damage comes from moments that the model cannot take on, so its nearest "
    "shape stands in.",
    "Check `del_ratio`; try another model.",
    limit=0.2,
)
INTEGRAL_INEXACT = Kind(
    "integral inexact",
    "A finer integration over the site's wind changes the damage by over {limit:.0%}.",
    "Use `surfaces.form: auto`.",
    limit=0.05,
)
