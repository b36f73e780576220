"""Synthetic records of an invented 2 MW pitch-controlled turbine, for the demo. They are no design loads."""

from rotorlife.synthetic.campaign import write_campaign, write_dated_campaign
from rotorlife.synthetic.turbine import EDGE_GAIN, FLAP_GAIN, SAMPLE_RATE, SECONDS, simulate_record

__all__ = [
    "EDGE_GAIN",
    "FLAP_GAIN",
    "SAMPLE_RATE",
    "SECONDS",
    "simulate_record",
    "write_campaign",
    "write_dated_campaign",
]
