"""Records whose files are gone: those that still count, and those that are missed."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rotorlife.config.steps.counting import CountSettings
from rotorlife.errors import InputError
from rotorlife.pipeline.batches import Batch
from rotorlife.pipeline.explain import differences, files_phrase, some


class CountsLost(InputError):
    """Archived records have no counts left."""

    def __init__(self, paths: Sequence[str], where: object) -> None:
        super().__init__(
            f"records.archived: the counts of {files_phrase('archived', paths)} are damaged or lost. Restore "
            f"{where} from a backup, restore the files, or give them up by `rotorlife clean --lost`."
        )
        self.paths = paths


def gone_note(missing: Sequence[str]) -> str:
    """The warning on records that were counted, and are left out because their files are gone."""
    folders = Counter(os.path.dirname(path) or "." for path in missing)
    where = some([f"{count:,} from {folder}" for folder, count in folders.most_common()], 5)
    return (
        f"the results leave out {files_phrase('missing', missing)}: {where}. Stored counts are kept for "
        "their return. Set `records.archived: true` to use them, or give them up by "
        "`rotorlife clean --missing`."
    )


def settings_differ(batch: Batch, settings: Mapping[str, Any]) -> list[str]:
    """The keys in which a batch was counted differently, with its values. Keys added since have defaults."""
    try:
        then = CountSettings.model_validate(batch.done["settings"] | {"files": []})
    except ValidationError:
        return ["keys that this release does not know"]
    return list(_differing(then.model_dump(mode="json", exclude={"files"}), settings))


def explain_unusable(
    records: Mapping[str, str], stored: Sequence[Batch], settings: Mapping[str, Any], work: Path
) -> InputError:
    """The error for archived records that have no usable counts."""
    nearest: dict[str, tuple[list[str], Path]] = {}  # by content: the batch whose settings differ least
    differing = ((settings_differ(batch, settings), batch) for batch in stored)
    for keys, batch in sorted(differing, key=lambda each: -len(each[0])):
        nearest |= {content: (keys, batch.folder) for _, content in batch.records.values() if content}
    found = {path: nearest.get(content, ([], work)) for path, content in records.items()}
    if lost := [path for path, (keys, _) in found.items() if not keys]:
        return CountsLost(lost, found[lost[0]][1])
    return InputError(
        f"records.archived: the counts of {files_phrase('archived', list(records))} were made with "
        f"{some(next(iter(found.values()))[0], 5)}. Go back to those settings, restore the files, or leave "
        "them out of `records.archived`."
    )


def _differing(then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    for keys, value in differences(then, now):
        if keys[0] == "channels" and len(keys) == 2:
            yield f"{'no' if value is None else 'a'} channel '{keys[1]}'"
        elif keys[0] != "channels" or keys[2] != "goodman":  # which is applied to the stored cycles
            yield f"{'.'.join(keys)}: {value}"
