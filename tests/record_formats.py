"""One synthetic record written in each format, by that format's own library where there is one."""

import gzip
import struct
import zipfile
from datetime import UTC, datetime
from itertools import zip_longest

import h5py
import numpy as np
import scipy.io
from nptdms import ChannelObject, TdmsWriter


def packed(frame):
    """The columns as int16 of a scale of 8, which is exact for the values of `in_eighths`."""
    return np.rint(8 * frame.drop(columns="time").to_numpy()).astype("<i2")


def in_eighths(frame):
    return frame.assign(**{name: (8 * frame[name]).round() / 8 for name in frame.columns[1:]})


def outb(frame, path, kind):
    width, step, length = frame.shape[1] - 1, frame["time"][1] - frame["time"][0], 12 if kind == 4 else 10
    content = struct.pack("<h", kind) + struct.pack("<h", length) * (kind == 4)
    content += struct.pack(
        "<iidd", width, len(frame), *((1000.0, 7.0) if kind == 1 else (frame["time"][0], step))
    )
    content += struct.pack(f"<{2 * width}f", *[8] * width, *[3] * width) * (kind != 3)
    content += struct.pack("<i", 9) + b"synthetic"
    content += "".join(name.ljust(length) for name in [*frame.columns, *["(-)"] * (width + 1)]).encode()
    content += np.rint(1000 * frame["time"].to_numpy() + 7).astype("<i4").tobytes() * (kind == 1)
    path.write_bytes(
        content + (frame.to_numpy()[:, 1:] if kind == 3 else packed(frame) + np.int16(3)).tobytes()
    )


def hawc2(frame, path, binary):
    seconds = len(frame) * (frame["time"][1] - frame["time"][0])
    lines = ["   Scans    Channels    Time [sec]      Format"]
    lines += [f"  {len(frame)}  {frame.shape[1]}  {seconds:.3f}  {'BINARY' if binary else 'ASCII'}", ""]
    lines += [f"{number:6d}      {name:<31}{'-':<11}synthetic" for number, name in enumerate(frame, 1)]
    if binary:
        lines += ["Scale factors:", "  1.0E+00", *["  1.25E-01"] * (frame.shape[1] - 1)]
        columns = np.column_stack([frame["time"].to_numpy().astype("<i2"), packed(frame)])
        path.with_suffix(".dat").write_bytes(columns.T.tobytes())
    else:
        np.savetxt(path.with_suffix(".dat"), frame.to_numpy(), "%14.7E")
    path.write_text("\n".join(lines) + "\n")


def gtsdf(frame, path):
    with h5py.File(path, "w") as root:
        root["attribute_names"] = [name.encode() for name in frame.columns[1:]]
        for number, part in enumerate((frame[:50], frame[50:])):
            block = root.create_group(f"block{number:04d}")
            block["data"] = packed(part) - np.int16(16)
            block["gains"], block["offsets"] = np.full((2, frame.shape[1] - 1), [[1 / 8], [2]])
            block.attrs.update(time_start=part["time"].iloc[0], time_step=frame["time"][1] - frame["time"][0])


def mat73(frame, path):
    with h5py.File(path, "w", userblock_size=512) as root:
        for name in frame:
            root.create_dataset(name, data=frame[name].to_numpy()[None]).attrs["MATLAB_class"] = np.bytes_(
                "double"
            )
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def mat(frame, path, **options):
    scipy.io.savemat(
        path, {name: frame[name].to_numpy() for name in frame} | {"note": "synthetic"}, **options
    )


def tdms(frame, path):
    timing = {"wf_increment": frame["time"][1] - frame["time"][0], "wf_start_offset": frame["time"][0]}
    with TdmsWriter(path) as writer:
        for part in (frame[:50], frame[50:]):
            writer.write_segment(
                [ChannelObject("g", name, part[name].to_numpy(), timing) for name in frame.columns[1:]]
            )


def outb_gz(frame, path):
    outb(frame, path, 4)
    path.write_bytes(gzip.compress(path.read_bytes()))


def outb_zip(frame, path):
    outb(frame, path, 4)
    content = path.read_bytes()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("runs/a.outb", content)
        archive.writestr("__MACOSX/runs/._a.outb", b"litter")


def timing(frame):
    return frame["time"][0], frame["time"][1] - frame["time"][0]


def bladed_group(frame, path, label, text=False, places=""):
    """One pair of files. With `places`, the frame has each place's columns in turn."""
    count = max(len(places.split()), 1)
    names = frame.columns[1 : 1 + (frame.shape[1] - 1) // count]
    lines = [f"FILE\tother.$00\nACCESS\t{'S' if text else 'D'}\nFORM\tF\nRECL\t4\nFORMAT\tR*4"]
    lines += [f"DIMENS\t{len(names)}\t{count if places else ''}\t{len(frame)}", f"GENLAB\t'{label}'"]
    lines += ["VARIAB\t" + "\n ".join(f"'{name}'" for name in names)]
    lines += ["VARUNIT\t" + " ".join("L/T" if "wind" in name else "FL" for name in names)]
    lines += [f"AXISLAB\t'Distance along blade'\nAXIUNIT\tL\nAXIMETH\t3\nAXIVAL\t{places}"] * bool(places)
    start, step = np.float32(timing(frame))
    lines += [f"AXISLAB\t'Time'\nAXIUNIT\tT\nAXIMETH\t2\nMIN \t{start:.7E}\nSTEP\t{step:.7E}\nNVARS\t0\n"]
    path.with_suffix(path.suffix.replace("$", "%")).write_text("\n".join(lines), newline="\r\n")
    values = frame.to_numpy()[:, 1:].reshape(-1, len(names))
    np.savetxt(path, values, "%15.7e") if text else path.write_bytes(values.astype("<f4").tobytes())


def bladed(frame, path, text=False):
    """A run whose loads are in the file at `path`, and whose wind is in another."""
    bladed_group(frame.drop(columns="wind"), path, "Loads", text)
    bladed_group(frame[["time", "wind"]], path.with_suffix(".$14"), "Environmental information", text)
    path.with_suffix(".$PJ").write_text("<BladedProject/>")
    path.with_suffix(".$TE").write_text("Run completed normally.\r\n")


def flex(frame, path, version):
    sensors = range(11, 10 + frame.shape[1])
    content = struct.pack(f"<76xi{len(sensors)}iiiff", len(sensors), *sensors, 0, version, *timing(frame))
    content += struct.pack("<f", 1 / 8) * len(sensors)
    path.write_bytes(content + (packed(frame).T if version == 3 else packed(frame)).tobytes())
    rows = [
        f"{number} 1.0 0.0 0.0 1.0 [-] {name} synthetic" for number, name in enumerate(frame.columns[1:], 11)
    ]
    path.with_name("sensor").write_text("\n".join(["Sensors", "No", "3 1 0 0 1 [-] unused", *rows[::-1]]))


def counted(text, length="<H"):
    return struct.pack(length, len(text)) + text.encode("cp1252")


def udbf(frame, path, order="<", day=0.0):
    """With an output, which has no samples, and a checksum."""
    short = f"{order}H"
    content = struct.pack(f"{order}BH", order == ">", 107) + counted(
        "UniversalDataBinFile - synthetic\0", short
    )
    content += struct.pack(f"{order}BHdHdddH", 1, 0, 1, 14, 1e-3, day, 1 / timing(frame)[1], frame.shape[1])
    for name, direction in [("relay", 1), *((name, 0) for name in frame.columns[1:])]:
        content += counted(f"{name}\0", short) + struct.pack(f"{order}4H", direction, 8, 8, 3)
        content += counted("\0", short) + counted("notes", short)
    content += b"*" * (8 + -(len(content) + 8) % 16)
    for time, *values in frame.to_numpy().tolist():
        content += struct.pack(f"{order}Q{len(values)}f", round(1000 * time), *values)
    path.write_bytes(content + struct.pack(f"{order}I", sum(content) % 2**32))


def catman_binary(frames, path, stored=0, day=0.0):
    """Each of `frames` is a rate, with its time channel. `stored` is 0, 1 or 2 for 8, 4 or 2 bytes."""
    headers, samples = [], b""
    for frame in frames:
        for name in frame:
            values = frame[name].to_numpy()
            header = (
                struct.pack("<hi", len(headers), len(values))
                + counted(name)
                + counted("s" * (name == "time"))
            )
            header += struct.pack("<HhhdI", 0, 0, 8, day, 148)
            header += struct.pack("<dd124xB7x", day, 1000 * timing(frame)[1], stored)
            headers.append(header + struct.pack("<3B2dhHI", 0, 0, 2, 0, 1, 0, 0, 0))
            steps = np.rint((values - values.min()) / np.ptp(values) * 32767).astype("<u2")
            two_bytes = struct.pack("<dd", values.min(), values.max()) + steps.tobytes()
            samples += two_bytes if stored == 2 else values.astype(("<f8", "<f4")[stored]).tobytes()
    content = struct.pack("<hi", 5012, 4096) + counted(" ") * 33
    content += struct.pack(f"<h{4 * len(headers) + 8}x", len(headers)) + b"".join(headers)
    path.write_bytes(content.ljust(4096, b"\0") + samples)


def catman_text(frames, path):
    columns = [(name, frame) for frame in frames for name in frame]
    lines = ["HBM_CATMAN_DATAFILE_40", "", "31.01.2024", "14:06", f"CHANNELS: {len(columns)}", "SEPARATOR: 9"]
    lines += [f"MAXLINES: {max(map(len, frames))}", ""]
    rows = [
        [name for name, _ in columns],
        ["s" if name.startswith("time") else "\u00b5m/m" for name, _ in columns],
    ]
    rows += [[""] * len(columns), ["T0 =31.01.24 12:10:00"] * len(columns)]
    rows += [[f"dt ={1000 * frame.iloc[:2, 0].diff().iloc[1]:g} ms" for _, frame in columns]]
    lines += [*("\t".join(row) for row in rows), "\t".join(["0  Zero"] * len(columns)), ""]
    cells = [[f"{value:.4f}".replace(".", ",") for value in frame[name]] for name, frame in columns]
    lines += ["\t".join(row) + "\t" for row in zip_longest(*cells, fillvalue="")]
    path.write_text("\n".join(lines) + "\n", "cp1252", newline="\r\n")


def lvm(segments, path, x_columns="One", restart=False, separator="\t"):
    """Each segment has its own header. With `restart`, X counts from each segment's date."""
    rows = [
        ["LabVIEW Measurement", ""],
        ["Decimal_Separator", "."],
        ["X_Columns", x_columns],
        ["***End_of_Header***"],
    ]
    for frame in segments:
        start, step = frame["time"].iloc[0], frame["time"].diff().iloc[1]
        notes = {
            "Samples": len(frame),
            "Date": "2024/03/15",
            "Time": f"00:{start // 60:02.0f}:{start % 60:09.6f}",
        }
        notes |= {"Y_Unit_Label": "V", "X0": 0 if restart else start, "Delta_X": step}
        gap, names = [""] * (x_columns == "Multi"), list(frame.columns[1:])
        rows += [
            [""],
            ["Channels", len(names)],
            *([key, *[note, *gap] * len(names)] for key, note in notes.items()),
        ]
        rows += [["***End_of_Header***"]]
        for time, *values in [["X_Value", *names], *frame.to_numpy().tolist()]:
            x = time if time == "X_Value" else "" if x_columns == "No" else time - start * restart
            cells = [cell for value in values for cell in (x, value)] if gap else [x, *values]
            rows += [cells + ["Comment"] * (time == "X_Value") + ["remark"] * bool(time == start)]
    path.write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))


def imc(channels, path, trigger=0.0):
    """`channels` has each name's start, step and values."""

    def key(name, version, body):
        return f"|{name},{version},{len(body)},{body};".encode()

    content, samples = key("CF", 2, "1") + key("CK", 1, "1,1"), b""
    for number, (name, (start, step, values)) in enumerate(channels.items(), 1):
        stored = np.asarray(values, "<f4").tobytes()
        content += key("CG", 1, "1,1,1") + key("CD", 2, f"{step},1,1,s,0,0,0,0.0,1")
        content += (
            key("NT", 1, "1,1,1980,0,0,0.0") + key("CC", 1, "1,1") + key("CP", 1, f"{number},4,7,32,0,0,1,0")
        )
        content += key("CR", 1, "0,1.0,0.0,1,1,-") + key("CN", 1, f"0,0,0,{len(name)},{name},0,")
        size = len(stored)
        content += key("Cb", 1, f"1,0,{number},1,{len(samples)},{size},0,{size},1,{start},{trigger},")
        samples += stored
    path.write_bytes(content + b"|CS,1,%d,1,%b;" % (len(samples) + 2, samples))


def mdf(groups, path, start=0):
    """`groups` are lists of asammdf's signals."""
    from asammdf import MDF

    with MDF(version="4.10") as file:
        for signals in groups:
            file.append(signals)
        file.header.start_time = datetime.fromtimestamp(start, UTC)
        file.save(path, overwrite=True, compression=2)


def mdf_signals(frame):
    from asammdf import Signal

    return [Signal(frame[name].to_numpy(), frame["time"].to_numpy(), name=name) for name in frame.columns[1:]]


def plain_hdf5(frame, path):
    with h5py.File(path, "w") as root:
        for name in frame:
            root.create_dataset(f"turbine/{name}", data=frame[name].to_numpy(), compression="gzip")


def netcdf(frame, path):
    with scipy.io.netcdf_file(path, "w") as root:
        root.createDimension("time", None)
        root.createVariable("time", "d", ("time",))[:] = frame["time"].to_numpy()
        for name, values in zip(frame.columns[1:], packed(frame).T, strict=True):
            variable = root.createVariable(name, "h", ("time",))
            variable[:], variable.scale_factor, variable.add_offset = values - 16, 1 / 8, 2.0


WRITERS = {
    "a.csv": lambda frame, path: frame.to_csv(path, index=False),
    "a.csv.gz": lambda frame, path: frame.to_csv(path, index=False),
    "a.parquet": lambda frame, path: frame.astype({"wind": "float32"}).to_parquet(path, row_group_size=70),
    "a.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    **{f"kind{kind}.outb": lambda frame, path, kind=kind: outb(frame, path, kind) for kind in (1, 2, 3, 4)},
    "a.outb.gz": outb_gz,
    "binary.sel": lambda frame, path: hawc2(frame, path, True),
    "ascii.sel": lambda frame, path: hawc2(frame, path, False),
    "a.hdf5": gtsdf,
    "v4.mat": lambda frame, path: mat(frame, path, format="4"),
    "v5.mat": mat,
    "v7.mat": lambda frame, path: mat(frame, path, do_compression=True),
    "v73.mat": mat73,
    "a.tdms": tdms,
    **{f"a.csv.{kind}": lambda frame, path: frame.to_csv(path, index=False) for kind in ("bz2", "xz", "zip")},
    "a.zip": outb_zip,
    "a.feather": lambda frame, path: frame.to_feather(path, chunksize=70),
    "plain.h5": plain_hdf5,
    "a.nc": netcdf,
    "binary.$41": bladed,
    "ascii.$41": lambda frame, path: bladed(frame, path, text=True),
    "a.int": lambda frame, path: flex(frame, path, 0),
    "a.res": lambda frame, path: flex(frame, path, 3),
    "a.udbf": udbf,
    "gantner.dat": lambda frame, path: udbf(frame, path, ">"),
    "doubles.bin": lambda frame, path: catman_binary([frame], path),
    "singles.bin": lambda frame, path: catman_binary([frame], path, 1),
    "a.asc": lambda frame, path: catman_text([frame], path),
    "a.raw": lambda frame, path: imc(
        {name: (*timing(frame), frame[name]) for name in frame.columns[1:]}, path
    ),
    "a.mf4": lambda frame, path: mdf([mdf_signals(frame)], path),
}
