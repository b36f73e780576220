"""From counted cycles to a load model: threshold, bins, surfaces and their uncertainty."""
