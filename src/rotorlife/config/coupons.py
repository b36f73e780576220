"""Tables of material tests."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from rotorlife.config.base import Section, one_or_more
from rotorlife.errors import located

if TYPE_CHECKING:
    from rotorlife.materials import CouponFit

ColumnRole = Literal["max_stress", "min_stress", "amplitude", "range", "mean", "r_value", "cycles", "runout"]


class CouponsConfig(Section):
    """Constant-amplitude and static tests, to fit S-N curves and strengths to."""

    file: str = Field(min_length=1, description="The table, with one row for each test.")
    columns: dict[ColumnRole, str] = Field(
        {}, description="Names of columns that are not recognised, by role."
    )
    r_value: float | None = Field(None, description="R of the tests for which the table gives none.")
    use_r_values: list[float] | None = Field(
        None, min_length=1, description="The R values to fit; by default all that have enough tests."
    )
    min_cycles: float = Field(0.0, ge=0, description="Leaves out stress levels with a shorter median life.")
    survival: float = Field(
        0.95, ge=0.5, le=0.9999, description="Survival probability of characteristic values."
    )
    confidence: float = Field(0.95, ge=0.5, le=0.9999, description="The confidence in that survival.")

    _lists = one_or_more("use_r_values")

    def build(self) -> "CouponFit":
        """Read the table and fit it."""
        from rotorlife.materials import fit_coupons, read_coupons

        coupons = read_coupons(
            self.file, {str(role): name for role, name in self.columns.items()}, self.r_value
        )
        with located(self.file):
            return fit_coupons(coupons, self.survival, self.confidence, self.use_r_values, self.min_cycles)


class MinerTestsConfig(Section):
    """Variable-amplitude tests, to fit the Miner sum at failure to."""

    file: str = Field(
        min_length=1, description="A table with a column `miner sum`, or with `peak stress` and `cycles`."
    )
    spectrum: str | None = Field(
        None, description="For the second form: a table of the range, mean and count of one pass."
    )
