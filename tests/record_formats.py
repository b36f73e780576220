"""One synthetic record written in each format, by that format's own library where there is one."""

import gzip
import struct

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
}
