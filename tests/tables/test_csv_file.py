import csv

import numpy as np
import pandas as pd

from rotorlife.tables.csv_file import csv_blocks, read_csv, write_csv

NAMES = ["=1+1", "+a", "-b", "@c", "\tx", "'=quoted", "'plain", 'a,"b";c', "two\nlines", "007", "NA", "é"]


def test_names_come_back_and_none_is_a_formula(tmp_path):
    write_csv(pd.DataFrame({"file": NAMES, "=load": -1.5}), tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert not any(cell.startswith(("=", "+", "-", "@", "\t")) for cell in header + [row[0] for row in rows])
    assert {row[1] for row in rows} == {"-1.5"}
    assert read_csv(tmp_path / "t.csv")["file"].tolist() == NAMES


def test_the_spelling_of_values(tmp_path):
    frame = pd.DataFrame(
        {"a": [1 / 3, np.nan, -0.0], "b": [True, False, True], "c": [1, 2, 3], "d": [None, 2.5, None]}
    )
    write_csv(frame, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == b"a,b,c,d\n0.3333333333,true,1,\n,false,2,2.5\n0,true,3,\n"


def test_many_numbers_are_spelt_as_python_spells_each():
    rng = np.random.default_rng(0)
    powers = 10.0 ** np.arange(-7, 13)
    ties = (rng.integers(10**9, 10**10, 2000) + 0.5) / rng.choice(powers[7:], 2000)
    sizes = [10 ** rng.uniform(-7, 12, 20_000), ties, powers, powers * (1 - 1e-11), np.nextafter(powers, 0)]
    values = np.concatenate([*sizes, -sizes[0], np.arange(700.0), [np.inf, -np.inf, 1e300]])
    lines = b"".join(csv_blocks(pd.DataFrame({"x": [*values, np.nan]}))).decode().splitlines()
    assert lines == ["x", *(f"{value:.10g}" for value in values), ""]
