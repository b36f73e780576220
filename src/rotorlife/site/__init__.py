"""The long-term wind at a site: one model for fatigue, extremes and safety factors."""

from rotorlife.site.model import Climate, Nodes, Site
from rotorlife.site.turbulence import IecTurbulence, LognormalIntensity, PolynomialStd

__all__ = ["Climate", "IecTurbulence", "LognormalIntensity", "Nodes", "PolynomialStd", "Site"]
