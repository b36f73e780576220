"""Which stretches of samples follow one another in time."""

import os
import re

import numpy as np
import pandas as pd

_AS_ZERO = str.maketrans("123456789", "0" * 9)


def on_timelines(stretches: pd.DataFrame, join: str | bool) -> pd.DataFrame:
    """For each file: its `folder`, the `timeline` on which its times can be compared, and a `shift` onto it.

    Dated files share one timeline. The undated files of a folder share one only if, in the order of
    their names, each starts after the last has ended; or if `join` is True, which puts them end to end.
    `stretches` has file, kind, start, end, step and fingerprint.
    """
    stretches = stretches[stretches["kind"] != ""].sort_values(["file", "start"])
    files = stretches.groupby("file").agg(
        kind=("kind", "first"), start=("start", "min"), end=("end", "max"), step=("step", "max")
    )
    files["folder"] = pd.factorize(
        np.array(
            [name.replace(os.sep, "/").rpartition("/")[0] for name in files.index.tolist()], dtype=object
        )
    )[0]
    timeline, shift = np.arange(len(files)), np.zeros(len(files))
    if join is not False:
        timeline[(files["kind"] == "dated").to_numpy()] = -1
        original = files.index.isin(stretches.drop_duplicates(["fingerprint", "start"])["file"])
        undated = files.assign(at=np.arange(len(files)))[(files["kind"] != "dated").to_numpy() & original]
        for _, group in undated.groupby(["folder", "kind"]):
            if join == "auto" and group["start"].duplicated().any():
                continue
            group = group.iloc[in_natural_order(group.index.tolist())]
            start, end, step, at = (group[name].to_numpy() for name in ("start", "end", "step", "at"))
            overlap = end[:-1] - start[1:]
            overlapping = overlap > 1.5 * step[1:]
            if join is True or not overlapping.any():
                timeline[at] = at[0]
                shift[at[1:]] = np.cumsum(np.where(overlapping, overlap, 0.0))
    return files[["folder"]].assign(timeline=timeline, shift=shift)


def chains(stretches: pd.DataFrame, files: pd.DataFrame, max_gap_seconds: float) -> list[list[int]]:
    """The positions of `stretches` as unbroken runs, each in order of time. `files` is of `on_timelines`.

    Two are linked when one starts where the other ends, at the same rate, and no third could take the
    place of either. Links are sought within a file, then within a folder, then anywhere.
    """
    placed = files.reindex(stretches["file"])
    start, end = (stretches[name].to_numpy() + placed["shift"].to_numpy() for name in ("start", "end"))
    step, timeline = stretches["step"].to_numpy(), placed["timeline"].to_numpy()
    gap = np.where(stretches["kind"] == "dated", max_gap_seconds, 0.0) + 0.5 * step
    following, preceding = np.full(len(stretches), -1), np.full(len(stretches), -1)
    for keys in ([pd.factorize(stretches["file"])[0]], [timeline, placed["folder"].to_numpy()], [timeline]):
        table = pd.DataFrame(dict(enumerate(keys)))
        table = table[table.duplicated(keep=False)]
        for positions in table.groupby(list(table.columns)).indices.values():
            group = table.index.to_numpy()[positions]
            before, after = group[following[group] < 0], group[preceding[group] < 0]
            before, after = _links(
                before, after[np.argsort(start[after], kind="stable")], start, end, step, gap
            )
            following[before], preceding[after] = after, before
    runs, successor = [], following.tolist()
    for first in np.flatnonzero(preceding < 0).tolist():
        runs.append([first])
        while successor[runs[-1][-1]] >= 0:
            runs[-1].append(successor[runs[-1][-1]])
    return runs


def _links(
    before: np.ndarray,
    after: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    step: np.ndarray,
    gap: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs that can only be each other's neighbour. `after` is sorted by its start."""
    starts = np.append(start[after], [np.inf, np.inf])
    # One sample may overlap: files often end with the sample that the next begins with.
    at = np.searchsorted(
        starts, np.maximum(end[before] - 1.5 * step[before], start[before] + 0.5 * step[before])
    )
    meets = starts[at] <= end[before] + gap[before]
    before, at = before[meets], at[meets]
    chosen = after[at]
    rival = starts[at + 1] < np.minimum(end[before] + gap[before], end[chosen] - 1.5 * step[chosen])
    sole = np.bincount(at, minlength=after.size)[at] == 1
    sure = sole & ~rival & (np.abs(step[chosen] / step[before] - 1) < 0.01)
    return before[sure], chosen[sure]


def in_natural_order(names: list[str]) -> list[int]:
    """The places of the names, sorted by `natural`. Names of one pattern need no such key, which is slow."""
    patterns = set("\0".join(names).translate(_AS_ZERO).split("\0"))
    keys = names if len(patterns) == 1 else list(map(natural, names))
    return sorted(range(len(names)), key=keys.__getitem__)


def natural(name: str) -> list[str]:
    """A key by which run9 sorts before run10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
