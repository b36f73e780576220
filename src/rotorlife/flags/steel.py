"""Roses and steel curves."""

from rotorlife.flags import Kind

CAMPAIGN_DIRECTIONS = Kind(
    "campaign's directions",
    "A rose is weighted by the site's wind speeds, but keeps the wind directions of the records.",
    "Compare the two wind roses. `one_direction_del` of rose.csv bounds the effect. For a section that "
    "turns with the nacelle or rotor, set `rose.turns`.",
)
NO_WORST_BEARING = Kind(
    "no worst bearing",
    "No record of a rose has weight at the site, so its bearing is the worst of the records as measured.",
    "Check the site's cut-in and cut-out, and `bins.wind`.",
)
SPECTRUM_SCALED = Kind(
    "spectrum scaled",
    "The load differs from the counted spectrum's, which is scaled to it by larger or smaller ranges. With "
    "more or fewer cycles instead, the damage on the channel's curve would differ by over {limit:.0%}.",
    "Set the channel's `sn_exponent` to the `effective_exponent` of miner_sums.csv, where the two agree.",
    limit=0.1,
)
