"""The wind classes of IEC 61400-1, as public code and papers give them."""

MEAN_WIND = {"I": 10.0, "II": 8.5, "III": 7.5}  # m/s at hub height
WIND_SHAPE = 2.0  # Rayleigh
REFERENCE_TURBULENCE = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
