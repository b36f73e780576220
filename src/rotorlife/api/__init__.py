"""The whole job in one call, its factors for other settings, and a finished run as an object."""
