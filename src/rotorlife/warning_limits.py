"""The limits of the warnings that several layers raise, explain or draw. This module imports nothing."""

DISAGREEMENT = 1.5  # ratio of two estimates of one probability
FAR_FROM_ONE = 0.05  # in a model's DEL over the counted one; at m = 10, a factor of 1.6 in damage
MUCH_OUTSIDE = 0.25  # share of the damage from conditions outside those measured
FASTEST_WIND = 75.0  # m/s; no ten-minute mean at a turbine comes near it
