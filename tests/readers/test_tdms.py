"""Each TDMS channel has its own start, rate and scale, and each segment may change them."""

import struct

import numpy as np
import pytest
from nptdms import ChannelObject, GroupObject, TdmsWriter
from record_campaigns import MIDNIGHT

from rotorlife import InputError
from rotorlife.readers.reading import read_record

NAN = np.nan


def dates(seconds):
    return np.rint(1e6 * (MIDNIGHT + np.asarray(seconds))).astype("datetime64[us]")[()]


def wave(name, values, start=0, step=1.0, **more):
    timing = {"wf_start_time": dates(start), "wf_increment": float(step)}
    return ChannelObject("g", name, np.array(values, dtype=float), timing | more)


@pytest.fixture
def written(tmp_path):
    def write(*segments):
        with TdmsWriter(tmp_path / "a.tdms") as writer:
            for segment in segments:
                writer.write_segment(segment)
        return tmp_path / "a.tdms"

    return write


def check(record, seconds, **columns):
    assert record.clock.kind == "dated" and not record.faults
    np.testing.assert_allclose(record.clock.times(record.size) - MIDNIGHT, seconds, atol=1e-6)
    for name, values in columns.items():
        np.testing.assert_allclose(record.columns[name], values)


@pytest.mark.parametrize("names", [["flap", "wind"], ["wind", "flap"]])
def test_a_channel_is_missing_before_its_own_start(written, names):
    for late in (wave("wind", [7, 8, 9, 10], 2), wave("wind", [7, 8], wf_start_offset=2.0)):
        record = read_record(written([wave("flap", [1, 2, 3, 4]), late]), names, ["time"])
        check(record, range(4), flap=[1, 2, 3, 4], wind=[NAN, NAN, 7, 8])


def test_a_fast_channel_is_never_thinned_to_a_longer_slow_one(written):
    path = written([wave("flap", [1, 2, 3, 4], 2, 0.5), wave("wind", range(9))])
    check(read_record(path, ["flap", "wind"], ["time"]), [2, 2.5, 3, 3.5], wind=[2, 2, 3, 3])


@pytest.mark.parametrize(
    ("start", "step", "seconds"),
    [
        (0, 1, [3, 4]),
        (3, 1, [3, 4]),
        (3.2, 1, [3, 4]),
        (60, 1, [60, 61]),
        (60, 2, [60, 62]),
        (-9, 1, [-9, -8]),
    ],
)
def test_appended_segments_have_their_own_timing(written, start, step, seconds):
    path = written([wave("flap", [1, 2, 3])], [wave("flap", [4, 5], start, step)])
    check(read_record(path, ["flap"], ["time"]), [0, 1, 2, *seconds], flap=[1, 2, 3, 4, 5])


def test_groups_have_their_own_time_channels(written):
    def groups(slow_time):
        columns = {"fast/time": dates(np.arange(8) / 2), "fast/flap": np.arange(8.0)}
        columns |= {"slow/Timestamp": dates(slow_time), "slow/wind": 7.0 + np.arange(len(slow_time))}
        return written([ChannelObject(*name.split("/"), values) for name, values in columns.items()])

    for time in ("fast/time", "slow/Timestamp"):
        record = read_record(groups([1, 2, 3]), ["flap", "wind"], [time])
        check(record, np.arange(8) / 2, flap=range(8), wind=[NAN, NAN, 7, 7, 8, 8, 9, 9])
    record = read_record(groups(np.arange(8) / 2 + 3), ["flap", "wind"], ["fast/time"])
    check(record, np.arange(8) / 2, wind=[NAN] * 6 + [7, 8])
    record = read_record(groups([0, 1e8, 2, 3, 4]), ["flap", "wind"], ["fast/time"])
    check(record, np.arange(8) / 2, wind=[7, 7, 7, 7, 9, 9, 10, 10])


def test_a_last_segment_of_unknown_size(written):
    path = written(*([wave("flap", [n, n + 1], n), wave("wind", [8, 9], n)] for n in (0, 2)))
    content = bytearray(path.read_bytes())
    last = content.rindex(b"TDSm")
    content[last + 12 : last + 20] = b"\xff" * 8
    for cut, wind in ((0, 9), (5, NAN)):
        path.write_bytes(content[: len(content) - cut])
        check(read_record(path, ["flap", "wind"], ["time"]), range(4), flap=range(4), wind=[8, 9, 8, wind])
    path.write_bytes(content + content[:last])
    with pytest.raises(InputError, match="appended to the unfinished segment"):
        read_record(path, ["flap"])


def scales(*kinds, slope=5.0):
    """Each takes the one before it, and the last is linear."""
    found = {"NI_Scaling_Status": "unscaled", "NI_Number_Of_Scales": len(kinds) + 1}
    for number, kind in enumerate([*kinds, "Linear"]):
        found |= {f"NI_Scale[{number}]_Scale_Type": kind}
        found |= {f"NI_Scale[{number}]_{kind}_Input_Source": (number - 1) % 2**32}
    return found | {f"NI_Scale[{number}]_Linear_Slope": slope, f"NI_Scale[{number}]_Linear_Y_Intercept": 0.0}


def test_a_scaling_is_applied_or_its_channel_refused(written):
    path = written([wave("wind", [0.5, 0.25], **scales("Reciprocal")), wave("flap", [1, 2], **scales("Odd"))])
    record = read_record(path, ["flap", "wind"], ["time"])
    assert record.columns["wind"].tolist() == [10, 20] and np.isinf(record.columns["flap"]).all()
    assert "scaling that cannot be applied (Odd, Linear)" in record.faults["flap"]
    assert "Odd" in read_record(written([GroupObject("g", scales("Odd")), wave("a", [1])]), ["a"]).faults["a"]
    path = written([wave("flap", [1, 2], **scales())], [wave("flap", [1, 2], **scales(slope=7.0))])
    check(read_record(path, ["flap"], ["time"]), range(4), flap=[5, 10, 7, 14])
    path = written([wave("flap", [1, 2], unit_string="kNm")], [wave("flap", [1, 2], unit_string="Nm")])
    assert "changes its unit" in read_record(path, ["flap"]).faults["flap"]


@pytest.mark.parametrize(
    ("kind", "expected"), [("Linear", [5, 10]), ("Reciprocal", [1, 0.5]), ("Odd", [np.inf] * 2)]
)
def test_raw_daqmx_data(tmp_path, kind, expected):
    def text(words):
        return struct.pack("<I", len(words)) + words.encode()

    properties = {
        "NI_Scale[1]_Scale_Type": struct.pack("<I", 0x20) + text(kind),
        f"NI_Scale[1]_{kind}_Input_Source": struct.pack("<II", 7, 0),
        "NI_Scale[1]_Linear_Slope": struct.pack("<Id", 10, 5),
        "NI_Scale[1]_Linear_Y_Intercept": struct.pack("<Id", 10, 0),
    }
    index = struct.pack("<IIIQ8I", 0x1269, 2**32 - 1, 1, 2, 1, 3, 0, 0, 0, 0, 1, 2)  # two samples of int16
    meta = struct.pack("<I", 1) + text("/'g'/'flap'") + index + struct.pack("<I", len(properties))
    meta += b"".join(text(name) + value for name, value in properties.items())
    lead_in = b"TDSm" + struct.pack("<IIQQ", 0x8E, 4713, len(meta) + 4, len(meta))
    (tmp_path / "a.tdms").write_bytes(lead_in + meta + struct.pack("<hh", 1, 2))
    assert read_record(tmp_path / "a.tdms", ["flap"]).columns["flap"].tolist() == expected
