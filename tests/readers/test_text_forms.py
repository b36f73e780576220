"""Text as people save it gives the clean file's numbers, or a message that names the cause."""

import gzip
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from rotorlife import InputError
from rotorlife.readers import limits, source
from rotorlife.readers.formats.delimited import Delimited
from rotorlife.readers.names import find_column
from rotorlife.readers.reading import read_record
from rotorlife.readers.source import ReadOptions
from rotorlife.readers.text import lines
from rotorlife.readers.text.encoding import read_text
from rotorlife.readers.text.numbers import lone_number
from rotorlife.records import read_columns, read_table

FLAP = [1234.5, -2.25, 1000.0, 0.125, 77.0, -3500.75]
CLEAN = "time,wind,flap\n" + "".join(f"{at / 10},{8 + at / 4},{value}\n" for at, value in enumerate(FLAP))
HEADER, BODY = CLEAN.split("\n", 1)
COMMAS = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "cp1252 title": ("Mät på 20 °C\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip utf-16": gzip.compress(CLEAN.encode("utf-16")),
    **{
        f"line end {end!r}": CLEAN.replace("\n", end)
        for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n", " \n")
    },
    **{
        f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " ", "   ", ", ", " ;\t")
    },
    "no last line end": CLEAN.rstrip(),
    "decimal commas": COMMAS,
    "decimal commas and tabs": COMMAS.replace(";", "\t"),
    "decimal commas and spaces": COMMAS.replace(";", " "),
    "decimal commas in quotes": re.sub(r"[^;\n]+", r'"\g<0>"', COMMAS).replace(";", ","),
    "thousands points": COMMAS.replace("1234", "1.234").replace("3500", "3.500"),
    "thousands spaces": COMMAS.replace("1234", "1\u00a0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "fortran exponent": CLEAN.replace("77.0", "7.7D+01"),
    **{f"fortran's {form}": CLEAN.replace("77.0", form) for form in ("0.77+002", "7.7E 01", "7.7Q1")},
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "other case and padding": " TIME , Wind,Flap \n" + BODY,
    "units in the names": "time [s],wind (m/s),flap_[kN m]\n" + BODY,
    "titles": "Turbine 7, north row\nRate,10\nExported,2024-01-31,\n\n" + CLEAN,
    "a date and a time above": "Blade test\n2024-01-31\n14:06\n" + CLEAN,
    "the same from a spreadsheet": "Blade test,of,January\n2024-01-31,,\n14:06,,\n50,,\n" + CLEAN,
    "numbers above": "3\n6000\n0.1,2\n" + CLEAN,
    "a matrix above": "1,0,0\n0,1,0\n0,0,1\n" + CLEAN,
    "a footer with a date": (CLEAN + "\nThis file was closed on 01-Jan-2024 at 10:00:05.\n").replace(
        ",", " "
    ),
    "many titles": "".join(f"gain {at},{at}\n" for at in range(200)) + CLEAN,
    "units row": f"{HEADER}\ns,m/s,kNm\n{BODY}",
    "dashes for units": f"{HEADER}\n-,-,-\n{BODY}",
    "units of some": f"{HEADER}\n,,kNm\n{BODY}",
    "groups above": "logger,mast,blade\n" + CLEAN,
    "excel's sep line": "sep=;\n" + COMMAS,
    "header in a comment": "# made by a script\n# " + CLEAN,
    "comments": "# a, b, c\n" + CLEAN.replace("0.3,", "# restart, at, noon\n0.3,"),
    "header repeated": CLEAN.replace("0.3,", f"{HEADER}\n0.3,"),
    "empty rows": CLEAN.replace("0.3,", ",,\n  \n0.3,") + ",,\n,,\n",
    "total and footer": CLEAN + "Total,51.75,-1191\nEnd of export\n\x1a",
    "toa5": f'"TOA5","logger","CR1000"\n"time","wind","flap"\n"TS","m/s","kNm"\n"","Smp","Smp"\n{BODY}',
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "saved.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize("form", FORMS)
def test_each_saved_form_gives_the_clean_numbers(saved, form):
    path = saved(FORMS[form])
    assert read_columns(path, ["flap"])["flap"].tolist() == FLAP
    record = read_record(path, ["flap"], ["time"])
    timed = ~np.isnan(record.clock.seconds)
    assert record.clock.seconds[timed].tolist() == [at / 10 for at in range(6)]
    assert record.columns["flap"][timed].tolist() == FLAP
    table = read_table(path)
    assert table[find_column(table.columns, "flap")].tolist() == FLAP


@pytest.mark.parametrize(
    "form", ["clean", "utf-16", "gzip", "decimal commas", "toa5", "quoted", "separator ' '"]
)
def test_regular_files_keep_the_fast_path(saved, form, monkeypatch):
    monkeypatch.delattr(Delimited, "_line_by_line")
    assert read_record(saved(FORMS[form]), ["flap"], ["time"]).columns["flap"].tolist() == FLAP


@pytest.mark.parametrize(
    "form", ["clean", "utf-16", "gzip", "line end '\\r\\n'", "line end '\\r'", "comments"]
)
def test_where_blocks_end_makes_no_difference(saved, form, monkeypatch):
    monkeypatch.setattr(source, "HELD_BYTES", 10)
    for size in range(150, 160) if form == "utf-16" else range(80, 100):
        monkeypatch.setattr(lines, "BLOCK_BYTES", size)
        assert read_columns(saved(FORMS[form]), ["flap"])["flap"].tolist() == FLAP


@pytest.mark.parametrize(
    "word", ["", "NAN", '"NAN"', "nan", "INF", "-1.#IND", "#N/A", "-999", "-999.00", "ERR"]
)
@pytest.mark.parametrize("extra", ["", "# the slow path\n"])
def test_missing_values_and_sentinels(saved, word, extra):
    path = saved(CLEAN.replace("77.0", word) + extra)
    flap = read_columns(path, ["flap"], ReadOptions(missing=(-999, "ERR")))["flap"]
    np.testing.assert_array_equal(flap, [*FLAP[:4], np.nan, FLAP[5]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("77.0", "about 77"), "line 6: 'about 77' in column 'flap' is not a number"),
        (CLEAN.replace("77.0", "7²"), "line 6"),
        (CLEAN.replace("77.0", "77,5"), "line 6 has 4 cells"),
        (CLEAN.replace("wind", "flap"), r"duplicated \(columns 2, 3\)"),
        (CLEAN.replace("flap", "flaps"), "did you mean 'flaps'"),
        (CLEAN.replace(".", ","), "decimal commas"),
        ("id\tflap\n1\t1,234\n2\t2,345\n", "'1,234' in column 'flap' is ambiguous"),
        ("wind;flap\n8,5;1.234\n9,5;2.345\n", "'1.234' in column 'flap' is ambiguous"),
        (CLEAN[:-12], "truncated"),
        (CLEAN + "\0" * 50, "truncated"),
        ("a,flap\n" + "1,2.500\n" * 300 + "1,2.5", "middle of a number"),
        (gzip.compress(CLEAN.encode())[:-12], "truncated"),
        ("", "empty"),
        ("note\n" * 1100 + CLEAN, "limit of 1,000 lines"),
        (b"\x01\0\0\0\xfe" * 20, "not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "save it as .xlsx"),
        ("a,flap\n" + "1" * (limits.LINE_BYTES + 1), "longer than the limit"),
        ("flap" + ",a" * limits.COLUMNS + "\n" + "1" + ",1" * limits.COLUMNS + "\n", "the limit is 20,000"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_what_cannot_be_read_names_the_file_and_the_cause(saved, content, cause):
    with pytest.raises(InputError, match=f"saved.csv: .*{cause}"):
        read_columns(saved(content), ["flap"])


def test_the_decimal_option_settles_an_ambiguous_column(saved):
    path = saved("id\tflap\n1\t1,234\n2\t2,345\n")
    assert read_columns(path, ["flap"], ReadOptions(decimal=","))["flap"].tolist() == [1.234, 2.345]
    assert read_columns(path, ["flap"], ReadOptions(decimal="."))["flap"].tolist() == [1234, 2345]


def test_columns_without_names_or_with_the_same_name_go_by_number(saved):
    for content in (BODY, CLEAN.replace("wind", "flap")):
        assert read_columns(saved(content), ["3"])["3"].tolist() == FLAP
    assert read_columns(saved("blade load\n1,5\n2,25\n"), ["blade_load"])["blade_load"].tolist() == [
        1.5,
        2.25,
    ]


@pytest.mark.parametrize(("name", "page"), [("Böe", "cp1252"), ("изгиб", "cp1251"), ("曲げ", "cp932")])
def test_a_name_in_a_legacy_code_page_is_found(saved, name, page):
    assert read_columns(saved(CLEAN.replace("flap", name).encode(page)), [name])[name].tolist() == FLAP


def test_limits_on_size_and_samples(saved, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    for content in (CLEAN + BODY * 20, gzip.compress((CLEAN + BODY * 20).encode())):
        with pytest.raises(InputError, match="more than the limit"):
            read_columns(saved(content), ["flap"])
    monkeypatch.setattr(limits, "SAMPLES", 5)
    with pytest.raises(InputError, match="limit of 5 samples"):
        read_columns(saved(CLEAN), ["flap"])


def test_a_long_file_needs_memory_only_for_the_columns_used(saved, monkeypatch):
    monkeypatch.setattr(source, "HELD_BYTES", 2**17)
    monkeypatch.setattr(lines, "BLOCK_BYTES", 2**17)
    path = saved("flap" + ",other" * 99 + "\n" + ("1.5" + ",12.345" * 99 + "\n") * 20_000)
    tracemalloc.start()
    flap = read_columns(path, ["flap"])["flap"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert flap.size == 20_000 and peak < path.stat().st_size / 5


def test_a_table_keeps_text_and_its_line_numbers(saved):
    table = read_table(saved('Coupons\n\nname;R;cycles\n"a;\nb";*;1\n#2;0,1;\nc;-1;3e6\n'))
    assert table["name"].tolist() == ["a;\nb", "#2", "c"]
    assert table["R"].tolist() == ["*", "0.1", "-1.0"]
    np.testing.assert_array_equal(table["cycles"], [1, np.nan, 3e6])
    assert list(table.attrs["lines"]) == [4, 6, 7]


def test_a_table_from_a_workbook_or_parquet(tmp_path):
    frame = pd.DataFrame({"name": ["a", "b", "c"], "load": [1.234, 2.5, 3.0]})
    frame.to_parquet(tmp_path / "table.parquet")
    with pd.ExcelWriter(tmp_path / "table.xlsx") as book:
        pd.DataFrame({"notes": ["words only"]}).to_excel(book, sheet_name="About", index=False)
        frame.to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
    for name in ("table.parquet", "table.xlsx"):
        assert read_table(tmp_path / name).to_dict("list") == frame.to_dict("list")
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for sheet in "AB":
            frame.to_excel(book, sheet_name=sheet)
    with pytest.raises(InputError, match="the sheets 'A', 'B'"):
        read_table(tmp_path / "two.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_config_in_any_encoding(saved, encoding):
    assert (
        read_text(saved("unit: µε\r\nsite: Ørsted\r".replace("ε", "e").encode(encoding)))
        == "unit: µe\nsite: Ørsted\n"
    )


def test_a_missing_file_and_a_folder_are_explained(tmp_path):
    for read in (read_text, read_table, lambda path: read_columns(path, ["a"])):
        with pytest.raises(InputError, match="no such file"):
            read(tmp_path / "absent.csv")
        with pytest.raises(InputError, match="is a folder"):
            read(tmp_path)


def test_a_lone_cell_is_a_number_only_where_its_marks_leave_no_doubt():
    read = {
        "1.234": 1.234,
        "12,5": 12.5,
        "1 000 000": 1e6,
        "2'500": 2500,
        "\u22123e2": -300,
        "-\u221e": -np.inf,
    }
    assert {cell: lone_number(cell) for cell in read} == read
    assert [lone_number(cell) for cell in ("1,234", "1.000.000", "1,000.5", "5 MPa", "")] == [None] * 5
