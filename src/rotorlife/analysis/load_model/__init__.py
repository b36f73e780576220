"""From a channel's cycles to its checked load models. Start at `fit.fit_campaign`."""
