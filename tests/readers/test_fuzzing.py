"""Seeded damage to files ends in a result or in a clear error. ROTORLIFE_FUZZ sets the cases per format."""

import os

import numpy as np
import pytest
from record_campaigns import MIDNIGHT, collected, save, synthetic
from record_formats import WRITERS, in_eighths, lvm

from rotorlife import InputError
from rotorlife.readers.reading import read_record
from rotorlife.records import read_table

CASES = int(os.environ.get("ROTORLIFE_FUZZ", "60"))
FRAME = in_eighths(synthetic(40, rate=2))
TOKENS = [
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b"-",
    b":",
    b" ",
    b"e308",
    b"9" * 30,
    b"\xff\xff\xff\x7f",
    b"\xc2\xb2",
]


def dated(frame, path):
    save(frame.assign(time=frame["time"] + MIDNIGHT), path, dated=True)


def european(frame, path):
    dated(frame, path)
    text = path.read_text().replace(",", ";").replace(".", ",").replace("2024-03-15T", "15/03/2024 ")
    path.write_text("A title\n\n" + text, encoding="utf-16")


OURS = {"dated.csv": dated, "european.csv": european} | {
    name: write
    for name, write in WRITERS.items()
    if name.endswith((".csv", ".gz", ".outb", ".sel", "5.mat", "7.mat"))
}
THEIRS = {name: WRITERS[name] for name in ("a.parquet", "a.tdms", "v4.mat")}
# Damage to these ends as it does in the others, so they need not go through a batch too.
MORE_OF_OURS = {"a.lvm": lambda frame, path: lvm([frame[:40], frame[40:]], path)} | {
    name: WRITERS[name]
    for name in ("binary.$41", "ascii.$41", "a.int", "a.udbf", "singles.bin", "a.asc", "a.zip", "a.csv.xz")
}


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.integers(1, 4)):
        at = int(rng.integers(min(len(content), rng.choice([60, 400, 10**6])) + 1))
        token, span = TOKENS[rng.integers(len(TOKENS))], int(rng.integers(1, 200))
        match int(rng.integers(6)):
            case 0:
                content[at : at + 1] = rng.bytes(1)
            case 1:
                content[at : at + len(token)] = token
            case 2:
                content[at:at] = token
            case 3:
                del content[at : at + span]
            case 4:
                content[at:at] = content[at : at + span]
            case _:
                del content[at:]
    return content


def damaged_files(folder, name, write):
    write(FRAME, original := folder / name)
    parts = [original, *[original.with_suffix(".dat")] * name.endswith(".sel")]
    parts += [original.with_suffix(suffix) for suffix in (".%41", ".$14", ".%14") if "$" in name]
    for case in range(CASES):
        rng = np.random.default_rng([case, len(name)])
        for number, part in enumerate(parts):
            content = part.read_bytes()
            (folder / f"{case}-{part.name}").write_bytes(
                damaged(content, rng) if case % len(parts) == number else content
            )
        yield folder / f"{case}-{name}"


@pytest.mark.parametrize("name", OURS | MORE_OF_OURS)
def test_our_parsers_raise_only_their_own_errors(tmp_path, name):
    readers = [lambda path: read_record(path, ["flap", "wind"], ["1" if "lvm" in name else "time"])] + [
        read_table
    ] * ("csv" in name)
    refused = 0
    for path in damaged_files(tmp_path, name, (OURS | MORE_OF_OURS)[name]):
        for read in readers:
            try:
                read(path)
            except InputError as error:
                # An exception that no parser expected is the cause of the last-resort error.
                inner = error.__context__ if isinstance(error.__context__, InputError) else error
                assert inner.__cause__ is None, (path, repr(inner.__cause__))
                assert "\n" not in str(error) and len(str(error)) < 1500
                refused += 1
    assert refused


def test_no_damaged_file_stops_a_batch(tmp_path):
    files = [path for name, write in (OURS | THEIRS).items() for path in damaged_files(tmp_path, name, write)]
    keys = {"segment_seconds": 20, "join": False}
    table = collected(tmp_path, files, keys, quality={"duplicates": False}).table
    assert set(table["file"]) == set(map(str, files))
    accepted = table[table["status"] == "accepted"]
    assert len(accepted) and np.isfinite(accepted[["wind_speed", "turbulence", "del"]]).all(axis=None)
    assert table.loc[table["status"] == "rejected", "reason"].str.match(r"[a-z ]+: \S").all()
