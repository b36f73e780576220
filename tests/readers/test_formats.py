import errno

import numpy as np
import pandas as pd
import pytest
import scipy.io
from nptdms import ChannelObject, TdmsWriter
from record_campaigns import MIDNIGHT, synthetic
from record_formats import WRITERS, gtsdf, in_eighths

from rotorlife import InputError, rainflow
from rotorlife.readers import reading, source
from rotorlife.readers.formats import guarded
from rotorlife.readers.reading import read_record
from rotorlife.records import read_columns

FRAME = in_eighths(synthetic(60, rate=2, start=5))


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_record(tmp_path, name, held, monkeypatch):
    WRITERS[name](FRAME, tmp_path / name)
    if not held:
        monkeypatch.setattr(source, "HELD_BYTES", 0)
        monkeypatch.setattr(source, "_BLOCK_BYTES", 100)
    record = read_record(tmp_path / name, ["edge", "wind", "absent"], ["time"])
    assert record.columns["edge"].tolist() == FRAME["edge"].tolist()
    assert record.columns["wind"].tolist() == FRAME["wind"].tolist()
    assert record.clock.times(record.size).tolist() == FRAME["time"].tolist()
    assert list(record.faults) == ["absent"]


@pytest.mark.parametrize("name", [name for name in WRITERS if name not in ("a.csv", "a.asc")])
def test_half_a_file_is_refused(tmp_path, name):
    WRITERS[name](FRAME, tmp_path / name)
    data = (tmp_path / name).with_suffix(".dat") if name.endswith(".sel") else tmp_path / name
    data.write_bytes(data.read_bytes()[: data.stat().st_size // 2 | 1])
    with pytest.raises(InputError, match="truncated"):
        read_columns(tmp_path / name, ["flap"])


def test_parquet_with_dates_nulls_and_text(tmp_path):
    time = pd.to_datetime(MIDNIGHT + np.arange(3), unit="s", utc=True).tz_convert("Europe/Oslo")
    frame = pd.DataFrame(
        {"a": pd.array([1, None, 3], "Int16"), "b": ["1.5", None, "x"]}, pd.Index(time, name="t")
    )
    frame.to_parquet(tmp_path / "a.parquet")
    record = read_record(tmp_path / "a.parquet", ["a", "b"], ["t"])
    np.testing.assert_array_equal(record.columns["a"], [1, np.nan, 3])
    assert (record.clock.kind, record.clock.seconds[0]) == ("dated", MIDNIGHT)
    assert "row 3: 'x'" in record.faults["b"]


def test_matlab_structs_matrices_and_unequal_lengths(tmp_path):
    matrix = np.arange(12).reshape(4, 3)
    content = {
        "run": {"blade": {"flap": [1.0, 2, 3, 4]}, "name": "x"},
        "m": matrix,
        "t": [0, 1, 2, 3],
        "w": [1, 2],
    }
    scipy.io.savemat(tmp_path / "a.mat", content)
    record = read_record(tmp_path / "a.mat", ["run.blade.flap", "m:2", "w"], ["t"])
    assert record.columns["run.blade.flap"].tolist() == [1, 2, 3, 4]
    assert record.columns["m:2"].tolist() == matrix[:, 1].tolist()
    assert "2 samples and others 4" in record.faults["w"]


def test_a_slower_tdms_channel_holds_its_values(tmp_path):
    start = {"wf_start_time": np.datetime64("2024-03-15T00:00:00")}
    fast = ChannelObject("strain", "flap", np.arange(6.0), start | {"wf_increment": 1 / 3})
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment(
            [fast, ChannelObject("met", "wind", np.array([8.0, 9]), start | {"wf_increment": 1.0})]
        )
    record = read_record(tmp_path / "a.tdms", ["wind", "strain/flap"], ["Time"])
    assert record.columns["wind"].tolist() == [8, 8, 8, 9, 9, 9]
    assert (record.clock.kind, record.clock.start, record.clock.step) == ("dated", MIDNIGHT, 1 / 3)


def test_a_file_that_hangs_the_hdf5_library_is_refused_and_the_next_is_read(tmp_path, monkeypatch):
    gtsdf(FRAME, tmp_path / "good.hdf5")
    content = bytearray((tmp_path / "good.hdf5").read_bytes())
    heap = content.index(b"GCOL")
    content[heap + 16 : heap + 32] = bytes(16)  # an object of no size, which the library never gets past
    (tmp_path / "bad.hdf5").write_bytes(content)
    monkeypatch.setattr(guarded, "PATIENCE", 0.2)
    with pytest.raises(InputError, match="damaged"):
        read_columns(tmp_path / "bad.hdf5", ["flap"])
    assert read_columns(tmp_path / "good.hdf5", ["flap"])["flap"].tolist() == FRAME["flap"].tolist()


def test_a_matlab_struct_that_claims_a_billion_elements_is_refused(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"run": {"flap": [1.0, 2]}})
    content = bytearray((tmp_path / "a.mat").read_bytes())
    content[160:164] = (10**9).to_bytes(4, "little")  # its first dimension
    (tmp_path / "a.mat").write_bytes(content)
    with pytest.raises(InputError, match="more memory than its size can explain"):
        read_columns(tmp_path / "a.mat", ["run.flap"])


@pytest.mark.parametrize(
    "fault", [MemoryError(), OSError(errno.ENOSPC, "full"), OSError(errno.EIO, "network")]
)
def test_a_fault_of_the_machine_is_not_blamed_on_the_file(tmp_path, monkeypatch, fault):
    def fail(*_):
        raise fault

    WRITERS["a.csv"](FRAME, tmp_path / "a.csv")
    monkeypatch.setattr(reading, "open_source", fail)
    with pytest.raises(type(fault)):
        read_record(tmp_path / "a.csv", ["flap"])


@pytest.mark.parametrize("name", ["del_reference.sel", "del_reference.dat", "test.hdf5"])
def test_the_published_dels_of_the_hawc2_sample(shared_data, name):
    cycles = rainflow(read_columns(shared_data / "formats/hawc2" / name, ["3"])["3"])
    dels = [cycles.equivalent_range(m, 61) for m in (3, 4, 6, 8, 10, 12)]
    assert dels == pytest.approx([1.356, 1.758, 2.370, 2.784, 3.077, 3.296], rel=0.005)


@pytest.mark.parametrize(
    ("text", "binary"),
    [("openfast/AOC_WSt.out", "openfast/AOC_WSt.outb"), ("hawc2/Hawc2ascii.sel", "hawc2/Hawc2bin.sel")],
)
def test_text_and_binary_of_one_run_agree(shared_data, text, binary):
    numbers = [str(number) for number in range(1, 29)]
    first, second = (
        read_record(shared_data / "formats" / name, numbers, ["Time"]) for name in (text, binary)
    )
    np.testing.assert_allclose(first.clock.times(first.size), second.clock.times(second.size), atol=1e-9)
    for number in numbers:  # the text has four digits
        scale = np.abs(second.columns[number]).max()
        np.testing.assert_allclose(first.columns[number], second.columns[number], rtol=0, atol=5e-4 * scale)


@pytest.mark.parametrize(
    ("name", "column", "time", "size", "kind"),
    [
        ("csv/CSVAutoCommentChar.txt", "My", "Time", 11, "elapsed"),
        ("csv/CSVComma_UTF16.csv", "3", None, 4, "elapsed"),
        ("csv/CSVDateNaN.csv", "strainLP_B1Avg", "time", 11, "dated"),
        ("csv/CSVSemi.csv", "ColB", None, 3, "elapsed"),
        ("csv/CSVTwoLinesHeaders.txt", "RootMyb1", "Time", 9, "elapsed"),
        ("mat/example_qoi.mat", "qoi", None, 21603, "elapsed"),
        ("openfast/DLC2.3_1.out", "RootMyc1", "Time", 1201, "elapsed"),
        ("openfast/FASTOutBin.outb", "Wind1VelX", "Time", 201, "elapsed"),
        ("openfast/FASTOutBin_ID4.outb", "RootMyb1", "Time", 11, "elapsed"),
        ("tdms/TDMS_1Grp2Chan_TimeTrack.tdms", "ColA", "Time", 20, "elapsed"),
        ("tdms/good_tdms_1.tdms", "TP_ACC_LAT19_315deg_X", "Time", 18000, "dated"),
        ("toa5/TestLogger_Hourly_1.dat", "BattV", "TIMESTAMP", 3, "dated"),
        ("toa5/campbell_scientific_demo_data1.csv", "Spd80mN", "Timestamp", 188, "dated"),
    ],
)
def test_files_as_other_programs_write_them(shared_data, name, column, time, size, kind):
    record = read_record(shared_data / "formats" / name, [column], [time] if time else [])
    assert (record.size, record.clock.kind, record.faults) == (size, kind, {})
    assert np.isfinite(record.columns[column][-1])


def test_the_damaged_tdms_sample_is_refused(shared_data):
    with pytest.raises(InputError, match="damaged"):
        read_columns(shared_data / "formats/tdms/faulty_tdms_01.tdms", ["1"])
