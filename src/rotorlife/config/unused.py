"""Keys that have no effect because of another key. A setting is never ignored in silence."""

from collections.abc import Iterator, Mapping
from typing import Any

from rotorlife.config.analysis import SurfacesConfig
from rotorlife.config.base import Section
from rotorlife.config.extremes import ExtremesConfig
from rotorlife.config.history import HistoryConfig
from rotorlife.config.records import MastConfig, QualityConfig, RecordsConfig
from rotorlife.config.signal import Signal
from rotorlife.config.site import SiteConfig
from rotorlife.flags import Flag, about
from rotorlife.flags.assumptions import SETTING_UNUSED, UNCERTAINTY_LEFT_OUT

Keys = Mapping[str, Any]
_SCREENING = (
    "spike_steps",
    "spike_stds",
    "wind_spike_stds",
    "flat_seconds",
    "wind_flat_seconds",
    "clip_samples",
)


def unused_settings(config: Keys) -> tuple[Flag, ...]:
    """A flag for each such key of a config, which is given as plain data with its defaults filled in."""
    found = [*_of_records(config), *_of_sites(config), *_of_history(config), *_of_analyses(config)]
    return about("config", "", found)


def _changed(place: str, given: Keys, model: type[Section], reason: str, *keys: str) -> Iterator[Flag]:
    for key in keys:
        if key in given and given[key] != model.model_fields[key].default:
            yield SETTING_UNUSED(f"{place}.{key} has no effect {reason}.")


def _of_records(config: Keys) -> Iterator[Flag]:
    if not (records := config.get("records")):
        return
    if records["time"] is None:
        yield from _changed(
            "records", records, RecordsConfig, "without records.time", "time_unit", "date_order", "epoch"
        )
    if (mast := records["mast"]) and not mast["wind_std"]:
        reason = "without wind_std, since the rows are then taken as samples; to move them, use shift_seconds"
        yield from _changed("records.mast", mast, MastConfig, reason, "stamp")
    if not config["quality"]["screen"]:
        yield from _changed("quality", config["quality"], QualityConfig, "with `screen: false`", *_SCREENING)
    for name, channel in config["channels"].items():
        if channel["counter"] != "fatpack":
            yield from _changed(f"channels.{name}", channel, Signal, "without `counter: fatpack`", "classes")


def _of_sites(config: Keys) -> Iterator[Flag]:
    others = (config.get("extremes") or {}).get("sites", {})
    for place, site in {
        "site": config["site"],
        **{f"extremes.sites.{name}": others[name] for name in others},
    }.items():
        for source in ("mast", "mean_turbulence", "wind_std"):
            if site[source] is not None:
                yield from _changed(
                    place, site, SiteConfig, f"when {source} gives the turbulence", "iec_edition"
                )


def _of_history(config: Keys) -> Iterator[Flag]:
    if not (history := config.get("history")):
        return
    for needed, given, keys in (
        ("history.time", history["time"], ("time_unit", "date_order", "epoch", "stamp")),
        ("history.wind_std", history["wind_std"], ("wind_std_gain",)),
        ("service_life", config["service_life"], ("target_beta", "horizon_years", "future")),
    ):
        if not given:
            yield from _changed("history", history, HistoryConfig, f"without {needed}", *keys)


def _of_analyses(config: Keys) -> Iterator[Flag]:
    extremes, budget = config.get("extremes"), config.get("uncertainty") or {}
    if extremes and "records" not in config:
        reason = "on a given response"
        yield from _changed(
            "extremes", extremes, ExtremesConfig, reason, "response", "resamples", "confidence"
        )
        if config["surfaces"]["form"] != "power_law":
            yield from _changed("surfaces", config["surfaces"], SurfacesConfig, reason, "form")
    if extremes and (budget.get("load") or budget.get("wind_speed")):
        yield UNCERTAINTY_LEFT_OUT(
            "The `uncertainty` section is for fatigue. The extreme loads and their intervals leave it out, "
            "so allow for it in their load factor."
        )
    factors = config.get("safety_factors")
    if factors and factors["life_years"] is None and isinstance(config["design"]["life_years"], Mapping):
        yield UNCERTAINTY_LEFT_OUT(
            "The safety factors are for a fixed life, so they take the mean of design.life_years. "
            "To choose another, give safety_factors.life_years."
        )
