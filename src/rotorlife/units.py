"""Spans of time and wind. A year has 365 days, and wind statistics are those of ten-minute periods."""

SECONDS_PER_DAY = 86_400.0
SECONDS_PER_YEAR = 365 * SECONDS_PER_DAY
PERIOD_SECONDS = 600.0
PERIODS_PER_YEAR = SECONDS_PER_YEAR / PERIOD_SECONDS
STAMPED = {"start": 0.0, "middle": 0.5, "end": 1.0}  # the share of a period that lies before its stamp
FASTEST_WIND = 75.0  # m/s; no ten-minute mean at a turbine comes near it
FASTEST_GUST = 99.5  # m/s; a sample from here on is a logger's code, such as 99.99 or 999
LARGEST_WIND_STD = 15.0  # m/s; the same for a ten-minute standard deviation
LARGEST_TURBULENCE = 1.0  # a speed's standard deviation exceeds its mean only if the signal is at fault
