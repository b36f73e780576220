"""The damage that a turbine's operating history has done, and the life that is left."""
