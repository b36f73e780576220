"""Records whose files are gone: those that still count, and those that are missed."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from rotorlife.config.records import RecordsConfig, as_list
from rotorlife.config.steps.counting import CountSettings
from rotorlife.errors import InputError
from rotorlife.pipeline.batches import Batch
from rotorlife.pipeline.explain import differences, files_phrase, some
from rotorlife.pipeline.roster import Roster, is_counted
from rotorlife.pipeline.scan import fits


def archived_of(records: RecordsConfig, roster: Roster) -> dict[str, str]:
    """The content of each record that is gone and, by `records.archived`, still counts."""
    wanted = records.archived
    return {
        path: content
        for path, content in roster.gone.items()
        if is_counted(content) and (wanted if isinstance(wanted, bool) else fits(path, as_list(wanted)))
    }


def gone_note(missing: Sequence[str]) -> str:
    """The warning on records that were counted, and are left out because their files are gone."""
    folders = Counter(os.path.dirname(path) or "." for path in missing)
    where = some([f"{count:,} from {folder}" for folder, count in folders.most_common()], 5)
    return (
        f"the results leave out {files_phrase('missing', missing)}: {where}. The counts are kept for their "
        "return. Set `records.archived: true` to use them, or give them up by `rotorlife clean --missing`."
    )


def settings_differ(batch: Batch, settings: Mapping[str, Any]) -> list[str]:
    """The keys in which a batch was counted differently, with its values. Keys added since have defaults."""
    try:
        then = CountSettings.model_validate(batch.done["settings"] | {"files": []})
    except ValidationError:
        return ["keys that this release does not know"]
    return list(_differing(then.model_dump(mode="json", exclude={"files"}), settings))


def explain_unusable(
    records: Mapping[str, str], stored: Sequence[Batch], settings: Mapping[str, Any]
) -> InputError:
    """The error for archived records that have no usable counts."""
    content = next(iter(records.values()))
    holders = [batch for batch in stored if any(seen[1] == content for seen in batch.records.values())]
    keys = min((settings_differ(batch, settings) for batch in holders), key=len, default=[])
    start = f"records.archived: the counts of {files_phrase('archived', list(records))}"
    remedy = "restore the files, or leave them out of `records.archived`."
    if keys:
        return InputError(f"{start} were made with {some(keys, 5)}. Go back to those settings, {remedy}")
    where = holders[0].folder if holders else "the `work` folder"
    return InputError(f"{start} are damaged or lost. Restore {where} from a backup, {remedy}")


def _differing(then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    for keys, value in differences(then, now):
        if keys[0] == "channels" and len(keys) == 2:
            yield f"{'no' if value is None else 'a'} channel '{keys[1]}'"
        elif keys[0] != "channels" or keys[2] != "goodman":  # which is applied to the stored cycles
            yield f"{'.'.join(keys)}: {value}"
