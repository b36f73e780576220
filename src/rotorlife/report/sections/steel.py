"""A channel's rose, and its Miner sum on its own S-N curve."""

from rotorlife.flags import kinds_in
from rotorlife.flags.steel import CAMPAIGN_DIRECTIONS
from rotorlife.report.blocks import Block, Column, Note, Pictures, table_of
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.plots.rose import rose
from rotorlife.report.results import Channel
from rotorlife.report.wording import GAMMA, PHI, load, number, percent, short


def steel_blocks(channel: Channel, gallery: Gallery) -> list[Block]:
    """Nothing for a channel that has neither."""
    return [*_rose(channel, gallery), *_miner_sum(channel)]


def _rose(channel: Channel, gallery: Gallery) -> list[Block]:
    if not (worst := channel.row("rose", worst=True)):
        return []
    first, second = channel.config["rose"]["columns"]
    caption = (
        f"Counted, at m = {channel.exponent:g}. At bearing a the load is {first} cos a + {second} sin a. "
        "Opposite bearings have the same ranges."
    )
    picture = gallery.draw(
        "rose",
        "Lifetime load round the section",
        caption,
        rose,
        channel.table("rose"),
        channel.unit,
    )
    measure = "Miner sum" if channel.config.get("sn_curve") else "lifetime DEL"
    text = (
        f"Every other result of this channel is for the bearing of {short(worst['bearing'])} degrees, which "
        f"has the greatest {measure}."
    )
    if fixed := CAMPAIGN_DIRECTIONS.name in kinds_in(worst["warnings"]):
        text += (
            " The campaign's wind directions decide it, not the site's: the site weights wind speeds only. "
            "In a wind from one direction the lifetime DEL would be about "
            f"{load(worst['one_direction_del'])} {channel.unit}, against {load(worst['lifetime_del'])}."
        )
    return [Note(text, "Rose", caution=fixed), Pictures([picture])]


def _miner_sum(channel: Channel) -> list[Block]:
    columns: list[Column] = [
        ("curve", "Design curve", str),
        ("life_years", "Life (years)", short),
        ("miner_sum", "Miner sum", number),
        ("years_to_one", "Years to a sum of 1", number),
        ("damage_beyond_knee", "Damage beyond the knee", percent),
        ("max_stress_range", "Largest nominal range (MPa)", number),
    ]
    note = (
        "The counted cycles over the life at the site, without safety factors. "
        f"The DELs, {GAMMA}L and {PHI}R keep the one slope m = {channel.exponent:g}."
    )
    return table_of("Miner sum on the channel's S-N curve", channel.table("miner_sums"), columns, note)
