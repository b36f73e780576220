"""The factors of a fitted channel, with another site, budget or design than its config's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rotorlife.analysis.load_model.fitted import ChannelFit
from rotorlife.analysis.lrfd import calibrate_factors
from rotorlife.analysis.site import as_site
from rotorlife.config.analysis import DesignConfig
from rotorlife.config.loader import Document, validate
from rotorlife.config.site import SiteConfig
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.config.uncertainty import UncertaintyConfig
from rotorlife.errors import InputError
from rotorlife.flags import about
from rotorlife.flags.assumptions import SETTING_UNUSED
from rotorlife.result import Result
from rotorlife.site import Site


def calibrate(
    fit: ChannelFit,
    site: Site | SiteConfig | Mapping[str, Any] | None = None,
    *,
    uncertainty: Mapping[str, Any] | None = None,
    **design: Any,
) -> Result:
    """Load and resistance factors by FORM (Lange 1996, section 4.6).

    gamma_L = L* / L_nom and phi_R = R* / R_nom (eq. 4.20), where L* and R* are the lifetime load and the
    resistance at the design point of a design that just meets the target. Both are sums of count x range^m.

    Args:
        fit: From `fit_campaign`.
        site: The wind climate, with the keys of the config's `site`; by default the campaign's.
            The load models are checked again at it, and the other states are weighed again.
        uncertainty: The keys of the config's `uncertainty` section, in place of the campaign's; `{}` is none.
        **design: Keys of the config's `design` section that replace the campaign's, such as
            `target_pf=[1e-3]` (over the whole life), `life_years` and `resistance`.

    Returns:
        The tables `factors`, `importance`, `same_design` and `uncertainty_budget`, and their flags.
    """
    settings = (
        CalibrateSettings.of(fit.config, fit.channel)
        if fit.config
        else CalibrateSettings(design=DesignConfig())
    )
    changed = validate(Document("calibrate", dict(settings.design) | design), DesignConfig)
    if changed.models != settings.design.models:
        raise InputError("calibrate: the load models are fitted already; give `design.models` in the config")
    if fit.config:
        settings = CalibrateSettings.of(fit.config.model_copy(update={"design": changed}), fit.channel)
    if uncertainty is not None:
        budget = validate(Document("calibrate: uncertainty", dict(uncertainty)), UncertaintyConfig)
        settings = settings.model_copy(update={"uncertainty": budget})
    chosen = as_site(site or (fit.config.site if fit.config else None))
    checked = fit.at_site(chosen) if fit.at_site and (site or fit.site) else fit
    result = calibrate_factors(checked, chosen, settings.model_copy(update={"design": changed}))
    flags = [flag for flag in checked.flags if flag not in fit.flags]
    if fit.site and not site:
        text = "These are for the config's site, not the one that fit_campaign got. Give calibrate that too."
        flags += about("factors", fit.channel, [SETTING_UNUSED(text)])
    return replace(result, flags=(*flags, *result.flags))
