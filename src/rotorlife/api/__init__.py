"""The whole job in one call, and a finished run as an object."""
