"""What is particular to each logger's and simulator's format."""

import bz2
import gzip
import lzma
import struct
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import record_formats as write
import scipy.io
from record_campaigns import MIDNIGHT, collected, synthetic

from rotorlife import InputError, rainflow
from rotorlife.config.records import RecordsConfig
from rotorlife.readers import formats, limits
from rotorlife.readers.formats import open_source
from rotorlife.readers.reading import read_record
from rotorlife.readers.runs import companions
from rotorlife.readers.source import File, ReadOptions
from rotorlife.records import read_columns, read_table

FRAME = write.in_eighths(synthetic(60, rate=4))
FAST, SLOW = FRAME[["time", "flap"]], FRAME[["time", "wind"]][::4].reset_index(drop=True)
DAY = 25569 + MIDNIGHT / 86400


def opened(path):
    return open_source(File.at(path), ReadOptions())


def times(record):
    return record.clock.times(record.size)


def two_rates_bladed(path):
    write.bladed_group(FAST, path, "Loads")
    write.bladed_group(SLOW, path.with_suffix(".$14"), "Wind")


def two_rates_hdf5(path):
    with h5py.File(path, "w") as root:
        for group, frame in (("met", SLOW), ("strain", FAST)):
            for name in frame:
                root[f"{group}/{name}"] = frame[name].to_numpy()


TWO_RATES = {
    "a.$41": (two_rates_bladed, "Time", 0),
    "a.h5": (two_rates_hdf5, "met/time", 0),
    "a.bin": (lambda path: write.catman_binary([SLOW, FAST], path, day=DAY), "1", MIDNIGHT),
    "a.asc": (lambda path: write.catman_text([SLOW, FAST], path), "1", 1_706_703_000),
    "a.mf4": (lambda path: write.mdf(map(write.mdf_signals, (SLOW, FAST)), path, MIDNIGHT), "time", MIDNIGHT),
    "a.raw": (
        lambda path: write.imc(
            {"wind": (0, 1, SLOW["wind"]), "flap": (0, 0.25, FAST["flap"])}, path, MIDNIGHT - 315_532_800
        ),
        "Time",
        MIDNIGHT,
    ),
}


@pytest.mark.parametrize("name", TWO_RATES)
def test_a_slow_wind_is_held_on_the_clock_of_a_fast_load(tmp_path, name):
    writer, time, start = TWO_RATES[name]
    writer(tmp_path / name)
    record = read_record(tmp_path / name, ["wind", "flap"], [time])
    assert record.columns["flap"].tolist() == FAST["flap"].tolist()
    assert record.columns["wind"].tolist() == SLOW["wind"].repeat(4).tolist()
    assert times(record).tolist() == (start + FAST["time"]).tolist()


def test_a_channel_is_missing_before_its_start_and_after_its_end(tmp_path):
    write.imc({"flap": (0, 1, range(8)), "wind": (2, 2, [8, 9])}, tmp_path / "a.raw")
    wind = read_record(tmp_path / "a.raw", ["flap", "wind"], ["Time"]).columns["wind"]
    np.testing.assert_array_equal(wind, [np.nan, np.nan, 8, 8, 9, 9, np.nan, np.nan])


def test_each_run_of_many_files_is_one_record(tmp_path):
    frames = [write.in_eighths(synthetic(30, seed=seed)) for seed in range(7)]
    write.bladed(frames[0], tmp_path / "run1.$41")
    write.bladed(frames[1], tmp_path / "run1.b.$41")
    write.hawc2(frames[2], tmp_path / "h.sel", False)
    write.flex(frames[3], tmp_path / "f1.int", 0)
    write.flex(frames[4], tmp_path / "f2.int", 0)
    for folder, frame in (("imc1", frames[5]), ("imc2", frames[6])):
        (tmp_path / folder).mkdir()
        for name in frame.columns[1:]:
            write.imc({name: (0, 0.2, frame[name])}, tmp_path / folder / f"{name}.raw")
    records = RecordsConfig(files=str(tmp_path / "**"), time="Time", wind="wind")
    paths, everything = records.matching(), {str(path) for path in tmp_path.rglob("*") if path.is_file()}
    assert {each for path in paths for each in (path, *companions(path))} == everything
    result = collected(tmp_path, paths, {"segment_seconds": 30, "join": False})
    expected = [rainflow(frame["flap"]).equivalent_range(10, 30) for frame in frames]
    assert sorted(result.rows()["del"]) == pytest.approx(sorted(expected), rel=1e-5)


def test_imc_files_that_are_not_named_after_a_channel_are_records_of_their_own(tmp_path):
    for name in ("001.raw", "002.raw"):
        write.WRITERS["a.raw"](FRAME, tmp_path / name)
    assert len(RecordsConfig(files=str(tmp_path / "*"), time="Time", wind="wind").matching()) == 2


def test_bladed_names_places_and_repeats(tmp_path):
    places = FRAME.assign(tip_flap=1.0, tip_edge=2.0).drop(columns="wind")
    write.bladed_group(places, tmp_path / "a.$41", "Root axes", places="0.0000000 20.2000008")
    write.bladed_group(FRAME[["time", "wind"]], tmp_path / "a.$07", "Summary information")
    write.bladed_group(FRAME[["time", "wind", "flap"]], tmp_path / "a.$14", "Environment")
    write.bladed_group(FRAME[["time", "flap"]], tmp_path / "a.$150", "Other axes")
    source = opened(tmp_path / "a.$41")
    assert source.names == (
        *("Time", "0.0m-flap", "0.0m-edge", "20.2m-flap", "20.2m-edge"),
        *("Summary information/wind", "wind", "Environment/flap", "Other axes/flap"),
    )
    assert (source.unit(1), source.unit(6)) == ("Nm", "m/s")
    assert set(read_columns(tmp_path / "a.%14", ["20.2m-edge"])["20.2m-edge"]) == {2}


def test_an_unfinished_or_incomplete_bladed_run_is_refused(tmp_path):
    write.bladed(FRAME, tmp_path / "a.$41")
    (tmp_path / "a.$14").unlink()
    with pytest.raises(InputError, match=r"a\.\$14 is missing"):
        read_columns(tmp_path / "a.$PJ", ["wind"])
    (tmp_path / "a.$TE").write_text("Run terminated with an error")
    with pytest.raises(InputError, match="did not finish"):
        read_columns(tmp_path / "a.$PJ", ["flap"])


def test_flex_sensors_without_their_list_or_with_another(tmp_path):
    write.flex(FRAME, tmp_path / "a.int", 0)
    (tmp_path / "sensor").write_text(
        "Sensors\nNo\n1 1 0 0 1 [-] wind\n2 1 0 0 1 [-] flap\n3 1 0 0 1 [-] edge\n"
    )
    with pytest.raises(InputError, match="sensor 11 is not in"):
        opened(tmp_path / "a.int")
    (tmp_path / "sensor").unlink()
    assert opened(tmp_path / "a.int").names == ("Time", "S0011", "S0012", "S0013")


def test_text_with_a_binary_formats_suffix_is_text(tmp_path):
    FRAME.to_csv(tmp_path / "a.res", index=False)
    assert read_columns(tmp_path / "a.res", ["flap"])["flap"].tolist() == FRAME["flap"].tolist()


def test_catman_time_is_exact_though_stored_in_16_bits_and_keeps_a_pause(tmp_path):
    write.catman_binary([FRAME], tmp_path / "a.bin", 2)
    record = read_record(tmp_path / "a.bin", ["flap"], ["time"])
    assert times(record).tolist() == FRAME["time"].tolist()
    np.testing.assert_allclose(
        record.columns["flap"], FRAME["flap"], rtol=0, atol=np.ptp(FRAME["flap"]) / 65534
    )
    paused = FRAME.assign(time=FRAME["time"] + 100 * (FRAME.index > 50))
    write.catman_binary([paused], tmp_path / "a.bin")
    assert times(read_record(tmp_path / "a.bin", ["flap"], ["time"])).tolist() == paused["time"].tolist()


@pytest.mark.parametrize("separator", ["\t", ","])
@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
def test_lvm_segments_keep_their_samples_and_the_pause_between_them(tmp_path, x_columns, restart, separator):
    segments = [FRAME[:40], FRAME[40:80], FRAME[120:]]
    write.lvm(segments, tmp_path / "a.lvm", x_columns, restart, separator)
    record, whole = read_record(tmp_path / "a.lvm", ["edge", "wind"], ["X_Value"]), pd.concat(segments)
    assert record.columns["edge"].tolist() == whole["edge"].tolist()
    assert record.columns["wind"].tolist() == whole["wind"].tolist()
    assert times(record).tolist() == (MIDNIGHT + whole["time"]).tolist()


def lvm_blocks(path, x_columns, sizes, steps, rows):
    lines = ["LabVIEW Measurement", f"X_Columns\t{x_columns}", f"Samples\t{sizes}", f"Delta_X\t{steps}"]
    lines += ["Date\t2024/03/15\t1903/12/31", "Time\t00:00:00\t19:00:00", "X_Value\tflap\twind\tComment"]
    path.write_text("\n".join([*lines, *rows, ""]), "utf-16")
    return path


@pytest.mark.parametrize("x_columns", ["One", "No"])
@pytest.mark.parametrize(
    ("size", "step", "held"), [(1, 1, [0] * 4 + [4] * 4), (2, 0.5, [0, 0, 1, 1, 4, 4, 5, 5])]
)
def test_an_lvm_wind_that_fills_the_first_rows_of_each_block(tmp_path, x_columns, size, step, held):
    rows = [
        f"{row / 4 if x_columns == 'One' else ''}\t{row}\t{row if row % 4 < size else ''}" for row in range(8)
    ]
    path = lvm_blocks(tmp_path / "a.lvm", x_columns, f"4\t{size}", f"0.25\t{step}", rows)
    record = read_record(path, ["wind", "flap"], ["X_Value"])
    assert record.columns["wind"].tolist() == held
    assert times(record).tolist() == (MIDNIGHT + np.arange(8) / 4).tolist()


def test_bare_lvm_numbers_are_not_taken_for_one_a_second(tmp_path):
    path = lvm_blocks(tmp_path / "a.lvm", "No", "1\t1", "1\t1", ["\t1\t8", "\t2\t9"])
    assert read_columns(path, ["wind"])["wind"].tolist() == [8, 9]
    with pytest.raises(InputError, match="sample_rate"):
        read_record(path, ["wind"], ["X_Value"])


def test_a_word_among_lvm_samples_is_named_with_its_line(tmp_path):
    write.lvm([FRAME[:40], FRAME[40:]], path := tmp_path / "a.lvm")
    lines = path.read_text().split("\n")
    lines[99] = "\t".join([*lines[99].split("\t")[:3], "ERR"])
    path.write_text("\n".join(lines))
    assert "line 100: 'ERR'" in read_record(path, ["flap", "edge"], ["X_Value"]).faults["edge"]


def test_udbf_dates(tmp_path):
    write.udbf(FRAME, tmp_path / "a.dat", day=DAY)
    record = read_record(tmp_path / "a.dat", ["flap"], ["Time"])
    assert (record.clock.kind, times(record)[1]) == ("dated", MIDNIGHT + 0.25)


def test_mdf_conversions_and_invalid_samples(tmp_path):
    from asammdf import Signal

    invalid = np.array([False, True, False])
    signal = Signal(
        np.int16([1, 2, 3]), [0, 1, 2], name="flap", conversion={"a": 2, "b": 5}, invalidation_bits=invalid
    )
    write.mdf([[signal]], tmp_path / "a.mf4")
    np.testing.assert_array_equal(read_columns(tmp_path / "a.mf4", ["flap"])["flap"], [7, np.nan, 11])


@pytest.mark.parametrize(
    ("unit", "step"),
    [
        ("seconds since 2024-03-15", 1),
        ("ms since 2024-3-15T01:00:00+01:00", 1e-3),
        ("days since 2024-03-15 0:0:0 UTC", 86400),
    ],
)
def test_netcdf_dates_and_missing_values(tmp_path, unit, step):
    with scipy.io.netcdf_file(tmp_path / "a.nc", "w") as root:
        root.createDimension("time", 3)
        root.createDimension("gauge", 4)
        time, flap = root.createVariable("time", "d", ("time",)), root.createVariable("flap", "f", ("time",))
        time[:], time.units, flap[:] = [0, 1, 2], unit, [1, 9.969209968386869e36, 3]
        strain = root.createVariable("strain", "h", ("gauge", "time"))
        strain[:], strain._FillValue, strain.valid_max = np.arange(12).reshape(4, 3), np.int16(3), np.int16(4)
    record = read_record(tmp_path / "a.nc", ["flap", "strain:2"], ["time"])
    np.testing.assert_array_equal(list(record.columns.values()), [[1, np.nan, 3], [np.nan, 4, np.nan]])
    assert (record.clock.kind, times(record)[1]) == ("dated", MIDNIGHT + step)


def test_hdf5_tables_texts_and_stated_steps(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as root:
        root["log"] = np.array(
            [(b"2024-03-15 00:00:00", 1), (b"2024-03-15 00:00:01", 2)], [("at", "S19"), ("flap", "f4")]
        )
        root["edge"], root["constant"] = [3, 4], 1.0
        root["edge"].attrs.update(delta=0.5, start=7.0, yunit="kNm")
    assert times(read_record(tmp_path / "a.h5", ["flap"], ["at"])).tolist() == [MIDNIGHT, MIDNIGHT + 1]
    assert times(read_record(tmp_path / "a.h5", ["edge"], ["Time"])).tolist() == [7, 7.5]
    assert opened(tmp_path / "a.h5").unit(0) == "kNm"
    with pytest.raises(InputError, match="state no timing"):
        read_record(tmp_path / "a.h5", ["flap"], ["Time"])


def test_matlab_arrays_of_structs_come_after_the_other_columns(tmp_path):
    signals = np.array(
        [(FRAME[name].to_numpy(), name) for name in ("wind", "flap")], [("values", "O"), ("label", "O")]
    )
    scipy.io.savemat(tmp_path / "v7.mat", {"out": {"signals": signals, "time": FRAME["time"].to_numpy()}})
    write.mat73(
        FRAME.set_axis(["out/time", "#refs#/a", "#refs#/b", "#refs#/c"], axis=1), tmp_path / "v73.mat"
    )
    with h5py.File(tmp_path / "v73.mat", "r+") as root:
        root["out/signals/values"] = np.array(
            [[root["#refs#/a"].ref], [root["#refs#/b"].ref]], h5py.ref_dtype
        )
    for path in tmp_path.iterdir():
        assert opened(path).names == ("out.time", "out.signals(1).values", "out.signals(2).values")
        assert read_columns(path, ["3"])["3"].tolist() == FRAME["flap"].tolist()


@pytest.mark.parametrize("name", ["a.feather", "a.csv.zip", "a.csv.xz"])
def test_small_tables_may_be_feather_or_packed(tmp_path, name):
    write.WRITERS[name](FRAME, tmp_path / name)
    assert read_table(tmp_path / name)["edge"].tolist() == FRAME["edge"].tolist()


def zipped(*contents):
    def pack(path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for number, content in enumerate(contents):
                archive.writestr(f"{number}.csv", content)

    return pack


@pytest.mark.parametrize("start", [b"flap\n", b"PAR1"])
@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, None])
def test_a_small_archive_of_too_much_is_refused(tmp_path, monkeypatch, pack, start):
    content, path = start + b"1\n" * 20_000, tmp_path / "a"
    path.write_bytes(pack(content)) if pack else zipped(content)(path)
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    with pytest.raises(InputError, match="more than the limit"):
        read_columns(path, ["flap"])


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("a.dxd", b"\0" * 99, "Dewesoft.*export"),
        ("a.dxz", zipped(b"a", b"b"), "Dewesoft.*export"),
        ("a.dat", b'"TOB3","station"\r\n\0\0', "Campbell TOB.*CardConvert"),
        ("a.dat.gz", gzip.compress(b'"TOB1","station"\r\n\0\0', mtime=0), "Campbell TOB.*CardConvert"),
        ("a.sel", b" BHawC channel reference file (sel):\n", "BHawC.*export"),
        ("a.zip", zipped(b"flap\n1\n", b"flap\n2\n"), "archive of 2 files.*unpack"),
        ("a.gz", gzip.compress(gzip.compress(b"flap\n1\n", mtime=0), mtime=0), "inside an archive"),
        ("a.xyz", b"\1\2\3\0\0\0\7" * 9, "no format that is read.*`reader`"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named_with_a_way_out(tmp_path, name, content, told):
    content(tmp_path / name) if callable(content) else (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=told):
        read_columns(tmp_path / name, ["flap"])


@pytest.mark.parametrize(("start", "extra"), [(b"MDF     4.10", "mdf"), (b"|CF,2,1,1;", "imc")])
def test_a_missing_extra_is_named_and_stops_the_count(tmp_path, monkeypatch, start, extra):
    (tmp_path / "a.dat").write_bytes(start)
    monkeypatch.setattr(formats, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=rf'pip install "rotorlife\[{extra}\]"'):
        collected(tmp_path, [tmp_path / "a.dat"])


# Size, first value and mean, as each sample's own reader gives them.
@pytest.mark.parametrize(
    ("name", "column", "size", "first", "mean"),
    [
        ("bladed/Bladed_out_binary.$41", "0.0m-Blade 1 My (Root axes)", 600, 5168333.5, 5441316.1),
        ("bladed/Bladed_out_binary.$41", "Measured power", 600, 1817607, 1818528.1),
        ("bladed/Bladed_out_ascii.%41", "0.0m-Blade 1 Mz (Root axes)", 200, 111404.32, 90276.317),
        ("catman_ascii/init_sample_head.asc", "FTG2 CH=11", 500, -0.11, -0.191576),
        ("catman_bin/2byteJob1_2022_04_12_13_32_10.bin", "U10M 500kN", 100, -1.7351624, -1.7563273),
        ("catman_bin/4byteJob1_2022_04_12_13_31_47.bin", "U10M 500kN", 100, -1.7812178, -1.7544697),
        ("catman_bin/8byteJob1_2022_04_12_13_31_23.bin", "U10M 500kN", 100, -1.7495292, -1.7518128),
        *(
            (f"feather_zip/own.{kind}", "flap", 600, 0, 3.27671)
            for kind in ("feather", "csv.bz2", "csv.xz", "csv.zip")
        ),
        ("flex5/FLEXOutBinV0.int", "S0003", 800, 10.920627, 9.8797267),
        ("flex5/FLEXOutBinV3.res", "S0001", 11, 10, 10),
        ("imc_famos/sampleA.raw", "pressure_Vacuum", 2402, 956.01379, 906.77105),
        ("imc_famos/sampleB.raw", "VehicleSpeed_HS", 600, 5.94, 1.039),
        ("labview_lvm/multi_time_column.lvm", "Acceleration", 3, 0.532608, 0.50104667),
        ("labview_lvm/no_decimal_separator.lvm", "az", 4, 0.021503, 0.00356325),
        ("labview_lvm/short.lvm", "Response (Trigger)", 10, 1.204792, 1.2138708),
        ("mdf4/own.mf4", "flap", 600, 0, 3.27671),
        ("netcdf/own3.nc", "flap", 600, 0, 3.27671),
        ("netcdf/own4.nc", "flap", 600, 0, 3.27671),
        ("plain_hdf5/flexout.h5", "Axial force", 200, 82815.704, 82818.05),
    ],
)
def test_the_samples_reference_values(shared_data, name, column, size, first, mean):
    values = read_columns(shared_data / "formats" / name, [column])[column]
    assert (values.size, values[0], values.mean()) == pytest.approx((size, first, mean), rel=1e-7)


def test_the_gantner_sample_has_a_last_row_that_its_reference_reader_drops(shared_data):
    record = read_record(shared_data / "formats/gantner_udbf/example.udbf", ["camera links Y"], ["Time"])
    assert record.columns["camera links Y"][:5999].mean() == pytest.approx(15.354604, rel=1e-6)
    start = pd.Timestamp("2018-07-20 19:38:52.33").timestamp()
    np.testing.assert_allclose(times(record) - start, np.arange(6000) / 100, atol=1e-5)


def test_every_output_of_a_whole_bladed_run_has_the_mean_that_bladed_states(shared_data):
    headers = sorted(
        (shared_data / "formats/bladed/run_5mw").glob("*.%*"), key=lambda path: int(path.suffix[2:])
    )
    lines = [line.split() for path in headers for line in path.read_text("latin-1").splitlines()]
    stated = [float(word) for words in lines if words[:1] == ["MEAN"] for word in words[1:]]
    source = opened(headers[0].with_suffix(".$PJ"))
    columns = np.array(list(source.read(range(1, len(source.names)), []).columns.values()))
    assert np.all(np.abs(columns.mean(axis=1) - stated) <= 1e-5 * np.abs(columns).max(axis=1))


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("lost", [0, 3, 200])
def test_a_flex_file_of_sensor_after_sensor_that_was_cut_is_not_read_out_of_step(tmp_path, lost, scaled):
    time = np.arange(600) / 10
    signals = np.array(
        [mean + time / 60 + np.sin(time * rate) for mean, rate in ((9, 0.3), (0, 1), (-5, 2), (2, 0.5))]
    )
    stored = (
        (signals * (32000 / abs(signals).max(axis=1, keepdims=True) if scaled else 1000))
        .round()
        .astype("<i2")
    )
    head = struct.pack("<76xi4iiiff4f", 4, 1, 2, 3, 4, 0, 3, 0, 0.1, 1, 1, 1, 1)
    (path := tmp_path / "a.res").write_bytes(head + stored.ravel()[: 4 * (600 - lost)].tobytes())
    if lost:
        with pytest.raises(InputError, match="truncated"):
            read_record(path, ["S0003"])
    else:
        assert read_record(path, ["S0003"]).columns["S0003"].tolist() == stored[2].tolist()


def test_a_zip_of_one_file_may_hold_a_workbook_or_a_flex_run_but_not_part_of_a_run(tmp_path):
    FRAME[:20].to_excel(tmp_path / "a.xlsx", index=False)
    write.flex(FRAME[:20], tmp_path / "a.int", 0)
    (tmp_path / "a.$41").write_bytes(bytes(64))
    for name in ("a.xlsx", "a.int", "a.$41"):
        with zipfile.ZipFile(tmp_path / f"{name}.zip", "w") as archive:
            archive.write(tmp_path / name, name)
        (tmp_path / name).unlink()
    for name in ("a.xlsx.zip", "a.int.zip"):
        assert read_record(tmp_path / name, ["flap"]).columns["flap"].tolist() == FRAME["flap"][:20].tolist()
    with pytest.raises(InputError, match="unpack all the run's files"):
        read_record(tmp_path / "a.$41.zip", ["flap"])
