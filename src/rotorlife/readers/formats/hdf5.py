"""HDF5: HAWC2's gtsdf, or else any file of arrays, NetCDF 4 among them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import h5py
import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.datasets import Datasets, Vector, columns_of
from rotorlife.readers.formats.gtsdf import Gtsdf
from rotorlife.readers.source import File, ReadOptions, Source
from rotorlife.readers.text.encoding import decode


def open_hdf5(file: File, options: ReadOptions) -> Source:
    """The reader for the kind of HDF5 that `file` is."""
    try:
        root = h5py.File(file.open(), "r")
    except OSError as error:
        if "signature not found" in str(error):
            raise InputError("it is neither HDF5 nor NetCDF; check its name, or save it again") from None
        raise
    return Gtsdf(file, options) if "block0000/data" in root else Hdf5(root, options)


class Hdf5(Datasets):
    """A column is named by its path. A table's column is `table/column`, and a matrix's `matrix:2`."""

    def __init__(self, root: Any, options: ReadOptions) -> None:
        items: list[tuple[str, Any]] = []
        root.visititems(lambda name, item: items.append((name, item)))
        # PyTables keeps its indexes in groups named _i_.
        arrays = [
            (name, item) for name, item in items if isinstance(item, h5py.Dataset) and "/_i_" not in name
        ]
        netcdf = "_NCProperties" in root.attrs or any("_Netcdf4Dimid" in item.attrs for _, item in arrays)
        self.format = "NetCDF" if netcdf else "HDF5"
        super().__init__((each for name, item in arrays for each in _in_dataset(name, item)), options, netcdf)


def _in_dataset(name: str, item: Any) -> Iterator[Vector]:
    folder, _, leaf = name.rpartition("/")
    if b"not a netCDF variable" in np.ravel(item.attrs.get("NAME", b"")).astype(bytes).tobytes():
        return
    if item.parent.attrs.get("pandas_type") in ("frame", b"frame"):
        yield from _in_frame(folder, leaf, item)
    elif item.dtype.names and item.ndim == 1:
        for field in item.dtype.names:
            if not item.dtype[field].shape:
                kind = {"kind": item.attrs.get(f"{field}_kind", "")} if field == "index" else {}  # pandas'
                yield Vector(f"{name}/{field}", len(item), partial(item.__getitem__, field), kind)
            elif field.startswith("values_block"):  # its names are pickled, and loading them could run code
                raise InputError(
                    "it is a table of pandas without column names; save it with data_columns=True"
                )
    elif item.shape:
        times = [axis[0].name.lstrip("/") if len(axis) else "" for axis in item.dims]
        yield from columns_of(name, item, item.attrs, times)


def _in_frame(folder: str, leaf: str, item: Any) -> Iterator[Vector]:
    """The columns of a DataFrame that pandas saved in its default layout."""
    if leaf == "axis1":
        for vector in columns_of(f"{folder}/index", item, item.attrs, [""]):
            label = vector.text("name")
            yield replace(vector, name=f"{folder}/{label}") if label and label != "N." else vector
    elif leaf.endswith("_values") and item.ndim == 2:
        attributes = {"kind": item.attrs.get("value_type", "")}
        for at, label in enumerate(item.parent[leaf.replace("_values", "_items")][: limits.COLUMNS].tolist()):
            name = f"{folder}/{decode(label) if isinstance(label, bytes) else label}"
            yield Vector(name, len(item), partial(item.__getitem__, (slice(None), at)), attributes)
