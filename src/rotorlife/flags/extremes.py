"""Extreme loads."""

from rotorlife.flags import Kind

NO_RESULT = "no result"  # the verdict on a load with this flag

FEW_EXTREMES = Kind(
    "few extremes",
    "Under {limit:g} records: too few to test the model's tail.",
    "Add records.",
    limit=50,
)
NOT_CALIBRATED = Kind(
    "not calibrated",
    "Observed extremes do not follow the model's distribution in cross-validation.",
    "Add records. Try another `extremes.response` only if strong winds are common among them.",
)
MODELS_DIFFER = Kind(
    "models differ",
    "Another model predicts the records as well, and gives a load over {limit:.0%} away.",
    "Go by the severe end of the interval, or add records.",
    limit=0.05,
)
FAR_BEYOND_RECORDS = Kind(
    "far beyond records",
    "The load passes the most severe one observed by over {limit:.0%} of the records' span.",
    "Check it against the limits that stall or control set.",
    limit=0.25,
)
UNSUPPORTED_EXTREME = Kind(
    "unsupported extreme",
    "The load passes the most severe one observed by over {limit:.0%} of the records' span, or its interval "
    "reaches further from it than that. It is no result, and only the CSV holds it.",
    "Measure or simulate the wind that the warning names, or ask for a shorter return period.",
    limit=0.5,
)
UNCERTAIN_EXTREME = Kind(
    "uncertain extreme",
    "An end of the load's interval is over {limit:.0%} of the records' largest load away from it.",
    "Go by the severe end of the interval, or measure or simulate the wind that the warning names.",
    limit=0.1,
)
PASSED_BY_RECORDS = Kind(
    "passed by records",
    "A record passes the load and its interval, in a campaign shorter than the return period.",
    "Look at the records that the warning names. Unless they are faulty, or in a wind that the site does not "
    "have, design for them.",
)
PASSED_IN_OTHER_STATE = Kind(
    "passed in another state",
    "The load is for production alone, and a record of standstill or of an event is more severe.",
    "Design for that state too, as a load case of its own.",
)
FATIGUE_BEARING = Kind(
    "fatigue's bearing",
    "The channel is a rose's worst bearing in fatigue. Another bearing may have a more severe extreme.",
    "Add channels for other bearings, or one whose `expression` is the `hypot` of the two loads.",
)
RESPONSE_MISFIT = Kind(
    "response misfit",
    "The given skewness and kurtosis are out of the Hermite model's reach.",
    "Check them.",
)
SECOND_DESIGN_POINT = Kind(
    "second design point",
    "Another wind is nearly as severe as the design point's.",
    "Check the design in both winds.",
)
DIFFERS_FROM_INTEGRATION = Kind(
    "differs from integration",
    "This method's load is not that of direct integration.",
    "Use the integration's load.",
)
WRONG_WIND = Kind(
    "wrong wind",
    "The load is most severe below the highest wind, which is all that the 1-D method looks at.",
    "Use the integration's load.",
)
SECOND_ORDER_IN_DOUBT = Kind(
    "second order in doubt",
    "The paper's second-order correction does not exist here, or points the wrong way.",
    "Use `load_matching_pf`, or the integration's load.",
)
IMPLAUSIBLE_WIND = Kind(
    "implausible wind",
    "At the design point the wind's standard deviation exceeds its mean.",
    "Check the response's exponents, or raise `site.cut_in`.",
)
