"""Regression on wind speed and turbulence, and resampling; shared by fatigue and extremes."""
