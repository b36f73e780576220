"""The counts of records that span files. They outlast the `collect` job that made them."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from rotorlife.campaign.store import FolderStore
from rotorlife.pipeline.atomic import write_atomically
from rotorlife.pipeline.content import Checksums
from rotorlife.pipeline.finished import Finished, describe_files
from rotorlife.pipeline.job import DONE


def earlier_folders(stem: Path) -> list[Path]:
    """The finished and whole folders whose paths start with `stem`."""
    whole = []
    for job in filter(None, map(Finished.at, sorted(stem.parent.glob(f"{stem.name}*")))):
        if job.is_whole(checksums := Checksums()):
            whole.append(job.folder)
            if checksums.remembered:  # it was copied, and its new stamps spare reading it each time
                _finish(job.folder)
    return whole


@contextmanager
def new_store(stem: Path) -> Iterator[FolderStore]:
    """Another such folder, which is finished when the block is."""
    (folder := stem.with_name(stem.name + token_hex(4))).mkdir(parents=True)
    yield FolderStore(folder)
    _finish(folder)


def _finish(folder: Path) -> None:
    write_atomically(folder / DONE, json.dumps(describe_files(folder)).encode())
