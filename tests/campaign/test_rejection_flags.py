import pandas as pd
import pytest

from rotorlife.campaign.rejection import rejection_flags


@pytest.mark.parametrize(
    ("rejected", "ending"),
    [
        ([2], "It is 2.csv: it jumps."),
        ([2, 3], "The other is 3.csv."),
        ([2, 3, 4, 5], "The others follow it, up to 5.csv."),
        ([2, 3, 5], "The others are 3.csv and 5.csv."),
    ],
)
def test_scattered_records_are_each_named_and_a_run_by_its_ends(rejected, ending):
    rows = pd.DataFrame({"file": [f"{k}.csv" for k in range(8)], "segment": 0, "reason": ""})
    rows.loc[rejected, "reason"] = "spike: it jumps"
    (flag,) = rejection_flags(rows, "flap")
    assert "2.csv: it jumps." in flag.text and flag.text.endswith(ending)
