"""Titles, footers and further headers never become samples, by the quick way or by the careful one."""

import gzip

import numpy as np
import pytest
from record_campaigns import collected, save, synthetic

from rotorlife import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats import delimited
from rotorlife.readers.reading import read_record
from rotorlife.readers.source import File, ReadOptions
from rotorlife.readers.text import lines
from rotorlife.records import read_columns, read_table

FLAP = [100.0 + 7 * (row % 5) for row in range(30)]
NAMES = "time,wind,flap\ns,m/s,kNm\n"
TOP, BOTTOM = ("".join(f"{row / 2},9.5,{FLAP[row]}\n" for row in rows) for rows in (range(15), range(15, 30)))


def read(text, names=("flap",), time=(), **options):
    return read_record(File("a.csv", len(text), text.encode()), names, time, ReadOptions(**options))


ASIDES = {
    "a row in a comment": "#7.5,9.5,5000\n",
    "a subtotal": "Subtotal,142.5,1710\n",
    "statistics": "Min,9.5,100\nMax:,9.5,128\nStd. Dev.,0,9.9\n",
    "a total in the second column": ",Total,1710\n",
    "a remark with a date": "Restarted on,2024-01-31\n",
    "another header": "Blade test\n2024-01-31\nRate,10,10\nTime, Wind, Flap\n(s),(m/s),(kNm)\nheight,80,2\n",
}
FOOTERS = {
    "a label in any language": "Yhteensä,285,3420\n",
    "a date": "2024-01-31 14:06\n",
    "a count": "30,rows,written\n",
    "a count without a line end": "30 rows written",
    "a total without a label": f",285,{sum(FLAP)}\n",
    "a sum of every column": f"217.5,285,{sum(FLAP)}\n",
    "a long one": "Notes\n2024-01-31\n" + "".join(f"gain {row},{row}\n" for row in range(14)),
}


@pytest.mark.parametrize("time", [[], ["time"]])
@pytest.mark.parametrize("separator", ",\t")
def test_lines_that_are_not_data_give_no_sample(time, separator):
    texts = {name: NAMES + TOP + aside + BOTTOM for name, aside in ASIDES.items()}
    texts |= {f"{name} last": NAMES + TOP + BOTTOM + end for name, end in (ASIDES | FOOTERS).items()}
    texts["heights under the names"] = NAMES + "height,80,2\n" + TOP + BOTTOM
    texts["a table above"] = "gauge,gain,zero\n" + "1,2.5,0\n" * 14 + NAMES + TOP + BOTTOM
    for name, text in texts.items():
        record = read(text.replace(",", separator), time=time)
        assert (record.columns["flap"].tolist(), record.faults) == (FLAP, {}), name
        assert not time or record.clock.seconds.tolist() == [row / 2 for row in range(30)], name


@pytest.mark.parametrize("time", [[], ["time"]])
@pytest.mark.parametrize("label", ["", "I alt", "217.5"])
def test_totals_are_known_by_their_values_wherever_they_stand(time, label):
    pages = ["".join(f"{30 * page + row},9.5,{FLAP[row]}\n" for row in range(30)) for page in range(4)]
    totals = [f"{label},285,{count * sum(FLAP)}\n" for count in (1, 1, 3)]
    text = NAMES + pages[0] + totals[0] + pages[1] + totals[1] + pages[2] + totals[1] + totals[2] + pages[3]
    flap = read(text, time=time).columns["flap"]
    assert flap[~np.isnan(flap)].tolist() == 4 * FLAP


def test_a_row_with_an_unknown_label_for_its_time_is_no_sample():
    flap = read(NAMES + TOP + "Suurin,9.5,128\n" + BOTTOM).columns["flap"]
    assert flap[~np.isnan(flap)].tolist() == FLAP


@pytest.mark.parametrize(
    "spell",
    [
        lambda at: f"{at}",
        lambda at: f"{45000 + at / 86400:.8f}",
        lambda at: f"23:59:{45 + at}" if at < 15 else f"00:00:{at - 15:02}",
        lambda at: f"01/02/2024 23:59:{45 + at}" if at < 15 else f"02/02/2024 00:00:{at - 15:02}",
    ],
)
def test_rows_that_are_newest_first_are_turned_round(spell):
    rows = [f"{spell(at)},{flap}\n" for at, flap in enumerate(FLAP)]
    forward, back = (read("time,flap\n" + "".join(each), time=["time"]) for each in (rows, rows[::-1]))
    assert back.columns["flap"].tolist() == FLAP and back.clock.kind == forward.clock.kind
    assert back.clock.seconds.tolist() == forward.clock.seconds.tolist()


@pytest.mark.parametrize(
    ("zone", "words"), [("CST", "ambiguous: it is -06:00"), ("(MSK)", "MSK, which is not known")]
)
def test_a_zone_that_is_not_read_is_named_with_the_remedy(zone, words):
    rows = "".join(f"2024-01-31 10:00:{at:02} {zone},{flap}\n" for at, flap in enumerate(FLAP))
    with pytest.raises(InputError, match=f"{words}.*replace it with its offset"):
        read("time,flap\n" + rows, time=["time"])


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("time,flap,wind\n", "line 18 is a second header with other columns"),
        ("# time,flap,wind\n", "line 18 is a second header with other columns"),
        ("time,wind,edge,flap\n", "line 18 is a second header with other columns"),
        ("time,wind,flap\ns,m/s,Nm\n", "line 19 gives other units"),
    ],
)
def test_a_second_header_that_differs_is_refused(second, cause):
    with pytest.raises(InputError, match=cause):
        read(NAMES + TOP + second + BOTTOM)


def test_damaged_rows_are_not_taken_for_remarks(tmp_path):
    for row in ("ERR,ERR,ERR\n", "7.2,9.5\n", "7.2,9.5,*****\n"):
        record = read(NAMES + TOP + row + BOTTOM)
        assert np.isinf(record.columns["flap"][15]) and "line 18" in record.faults["flap"]
    path = save(synthetic(1200, rate=2), tmp_path / "a.csv")
    with open(path, "a") as file:
        file.write("".join(f"{1200 + row / 2},9,1,2,3\n" for row in range(1200)))
    assert collected(tmp_path, [path]).rows()["reason"].tolist() == [
        *("", ""),
        "time: line 2402 has 5 cells where others have 4; correct it",
    ]


def test_numbers_of_fixed_width_that_touch():
    text = "time wind flap\n" + " 1.000E+00 9.500E+00-1.250E+02\n" * 3
    assert read(text).columns["flap"].tolist() == [-125] * 3


def test_header_line_settles_what_no_guess_could(tmp_path):
    text = "Mast\n\n0,80,60\nheight,of,sensor\n" + TOP + BOTTOM
    assert read(text, ["60"], header_line=3).columns["60"].tolist() == FLAP
    text = "note\n" * 2000 + "# " + NAMES + TOP + BOTTOM
    (tmp_path / "a.csv").write_text(text)
    assert read(text, header_line=2001).columns["flap"].tolist() == FLAP
    for line, cause in ((1, "line 1 has 1 column name"), (3000, "correct `header_line`")):
        with pytest.raises(InputError, match=cause):
            read("note\n" + NAMES + TOP, header_line=line)


STAMPS = [
    lambda row: f"{row / 10}",
    lambda row: f"2024-01-31 23:59:{row * 0.37:06.3f}",
    lambda row: f'"2024-01-31T00:30:{row * 0.37:06.3f}+01:00"',
    lambda row: f"14:30:{row * 0.37:05.2f}",
    lambda row: f"31/01/2024 14:30:{row:02}",
    lambda row: f"Jan-31-2024 14:30:{row:02}",
    lambda row: "T7",
    lambda row: "",
]
CELLS = [
    "",
    " ",
    "NaN",
    "NAN",
    '"NAN"',
    "nan(ind)",
    "NA",
    "inf",
    "1e999",
    "-999",
    " -999",
    "ERR",
    "+1.5",
    ".5",
    "5.",
]
CELLS += [
    "1D2",
    "1.5-101",
    "0x10",
    "1_0",
    '"2"',
    '"open',
    "Total",
    "# note",
    "flap",
    "1\u00a0234",
    "1.234",
    "0",
]
LINES = [
    "",
    " ",
    ",,,",
    "#,1,2,3",
    "# 1,2,3,4",
    "Total,1,2,3",
    ",Sum,2,3",
    "10,Hz,2,3",
    "1,2,3",
    "1,2,3,4,5",
    "End",
]
LINES += [
    "t,80,note,flap",
    "t,flap,note,80",
    "s,m/s,-,Nm",
    "6,rows,were,written",
    "\ufeff1,2,3,4",
    "1,2,3,4,",
]


def random_file(rng):
    def pick(choices):
        return choices[rng.integers(len(choices))]

    stamp = pick(STAMPS)
    rows = [[stamp(row), f"{rng.normal(9):.2f}", "ok", f"{rng.normal(0, 900):.1f}"] for row in range(40)]
    for _ in range(rng.integers(3)):
        pick(rows)[rng.integers(4)] = pick(CELLS)
    body = [",".join(row) for row in rows]
    for _ in range(rng.integers(3)):
        body.insert(pick([0, len(body), rng.integers(len(body))]), pick(LINES))
    text = "\n".join([*pick([[], ["10,Hz,2,3", "Title"]]), "t,80,note,flap", *body]) + pick(["\n", ""])
    separator = pick([",", ",", "\t", ";", "  "])
    text = text.replace(",", separator).replace("\n", pick(["\n", "\r\n"]))
    return (
        text.replace(".", ",") if separator == ";" else text,
        pick([[], ["t"]]),
        pick([["flap"], ["80"], ["t"]]),
    )


def outcome(text, time, names):
    try:
        record = read(text, names, time, missing=("-999", "ERR"))
    except InputError as error:
        return str(error)
    arrays = [*record.columns.values(), record.clock.times(record.size)]
    return (
        [np.where(np.isnan(each), np.nan, each).tobytes() for each in arrays],
        record.faults,
        record.clock.kind,
    )


def test_the_quick_way_gives_exactly_what_the_careful_way_gives(monkeypatch, cases=150):
    quickly, taken = delimited.Delimited._quickly, []

    def watched(*given):
        taken.append((values := quickly(*given)) is not None)
        return values

    for seed in range(cases):
        case = random_file(rng := np.random.default_rng(seed))
        monkeypatch.setattr(delimited, "_PART_BYTES", rng.choice([1, 150, 10**5]))
        monkeypatch.setattr(delimited.Delimited, "_quickly", watched)
        quick = outcome(*case)
        monkeypatch.setattr(delimited.Delimited, "_quickly", lambda *_: None)
        assert quick == outcome(*case), (seed, case)
    assert np.mean(taken) > 0.3


@pytest.mark.parametrize(
    ("line", "cause"), [("1,2\n", "its rows repeat"), ("\n", "without data"), ("# a\n", "without data")]
)
def test_a_packed_file_without_end_is_refused_early(tmp_path, monkeypatch, line, cause):
    monkeypatch.setattr(limits, "SPARE_LINES", 1000)
    monkeypatch.setattr(lines, "BLOCK_BYTES", 10_000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(("time,flap\n" + "0,1\n" * 9 + line * 10**6).encode()))
    with pytest.raises(InputError, match=cause):
        read_columns(tmp_path / "a.csv.gz", ["flap"])
    monkeypatch.setattr(limits, "TABLE_LINES", 1000)
    with pytest.raises(InputError, match="limit of 1,000 lines"):
        read_table(tmp_path / "a.csv.gz")
