"""Fatigue strength: S-N curves from coupons, constant life diagrams, and Miner's rule."""

from rotorlife.materials.coupon_fit import CouponFit, fit_coupons
from rotorlife.materials.coupons import Coupons, read_coupons
from rotorlife.materials.diagrams import Diagram, Goodman, PiecewiseLinear, SingleCurve
from rotorlife.materials.material import Material, StatedCurve
from rotorlife.materials.miner import MinerFit, fit_miner
from rotorlife.materials.sn_curve import SnCurve
from rotorlife.materials.sn_fit import SnFit, fit_sn
from rotorlife.materials.strength import Strength

__all__ = [
    "CouponFit",
    "Coupons",
    "Diagram",
    "Goodman",
    "Material",
    "MinerFit",
    "PiecewiseLinear",
    "SingleCurve",
    "SnCurve",
    "SnFit",
    "StatedCurve",
    "Strength",
    "fit_coupons",
    "fit_miner",
    "fit_sn",
    "read_coupons",
]
