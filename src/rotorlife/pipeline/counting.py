"""Which stored counts a campaign uses, and which of its records must be counted.

A stored record serves any file of the same name and content, in whatever folder. A batch may be used in
part, so a change to one file costs that file.
"""

import os
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from typing import Any

from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.steps.counting import CountSettings
from rotorlife.errors import InputError
from rotorlife.pipeline.archive import explain_unusable, gone_note, settings_differ
from rotorlife.pipeline.batches import Batch, split, stored_batches, stored_name
from rotorlife.pipeline.code_hash import code_hash
from rotorlife.pipeline.explain import files_phrase
from rotorlife.pipeline.plan import Plan, Task
from rotorlife.pipeline.roster import Roster, is_counted
from rotorlife.pipeline.scan import Scan

# Every arrival gets a batch. So many batches under this share of a full one are counted again as one.
_MANY_SMALL, _SMALL = 32, 0.05

Uses = dict[str, dict[str, str]]  # by a batch's key: the stored name of each record in use, and its path


@dataclass(frozen=True)
class Counts:
    """The batches that `collect` joins, and what the provenance says of the records that are gone."""

    batches: list[Task]
    renamed: dict[str, dict[str, str | None]]  # by key: the files that have moved, or None if not in use
    gone: dict[str, Any]


def plan_counts(plan: Plan, config: CampaignConfig, scan: Scan, given_up: Set[str]) -> Counts:
    """Add a task for each batch whose files are all here, whether it is counted yet or not."""
    settings = CountSettings.of(config, []).model_dump(mode="json", exclude={"files"})
    reader = config.records.reader_version()
    stored = stored_batches(plan.run_paths)
    roster = Roster.of(scan, config.records, stored, plan.earlier, given_up)
    archived = roster.archived
    if scan.nothing_found and not archived:
        hint = " If its files were archived, set `records.archived: true`." * bool(roster.missing)
        raise InputError(f"{scan.nothing_found}{hint}")
    plan.records, plan.upgraded = roster.known, [batch for batch in stored if batch.upgraded]

    # The last run's batches come first, so that the choice holds from run to run.
    stored.sort(key=lambda batch: (batch.key not in plan.earlier.keys, -len(batch.records)))
    suited = [
        batch
        for batch in stored
        if (batch.done["settings"] == settings or (archived and not settings_differ(batch, settings)))
        and batch.is_whole(plan.checksums)
    ]
    code = code_hash("count") + reader
    same_code = [
        batch for batch in suited if batch.done["code"] == code and not batch.changed_inputs(plan.checksums)
    ]
    current = [batch for batch in same_code if batch.done["settings"] == settings]
    uses: Uses = {}
    new = _take(roster.present, current, uses)
    older = _take(_take(archived, current, uses), same_code, uses)
    if unusable := _take(older, suited, uses):
        raise explain_unusable(unusable, stored, settings, plan.run_paths.work)
    if new:
        new = _with_small_batches(new, uses, roster, config.workflow.batch_files)

    tasks: list[Task] = []
    renamed: dict[str, dict[str, str | None]] = {}
    for batch in (batch for batch in stored if batch.key in uses):
        names = _renamed(batch, uses[batch.key])
        renamed |= {batch.key: names} if names else {}
        files = [] if names or not batch.records.keys() <= roster.present.keys() else list(batch.records)
        tasks.append(
            plan.keep(batch, _task(settings, reader, files, scan, len(tasks) + 1), runnable=bool(files))
        )
    limits = config.workflow.batch_files, config.workflow.batch_gigabytes * 1e9
    for files in split({path: scan.stamps[path] for path in new}, len(roster.present) - len(new), *limits):
        tasks.append(
            plan.start(_task(settings, reader, files, scan, len(tasks) + 1), _why(files, roster, stored))
        )

    plan.missing = missing = roster.missing
    plan.notes += [gone_note(missing)] if missing else []
    by_key = {batch.key: batch for batch in stored}
    names_archived = (
        stored_name(_moved(each, name, path))
        for key, used in (uses.items() if archived else ())
        for name, path in used.items()
        if path in archived
        for each in by_key[key].files_of(name)
    )
    gone = {
        "missing": list(map(stored_name, missing)),
        "archived": sorted(set(names_archived)),
        "by_other_code": len(older),
    }
    return Counts(sorted(tasks, key=lambda task: task.key), dict(sorted(renamed.items())), gone)


def _take(contents: dict[str, str], batches: Sequence[Batch], uses: Uses) -> dict[str, str]:
    """Enter in `uses` a stored record for each path that has one. Returns the rest."""
    left = dict(contents)
    for batch in batches if left else ():
        used = uses.get(batch.key, {})
        for name, (_, content) in batch.records.items():
            if content and left.get(name) == content and name not in used:
                used[name] = name
                del left[name]
        uses |= {batch.key: used} if used else {}
    moved: dict[tuple[str, str], list[str]] = {}
    for path in (path for path in reversed(left) if is_counted(left[path])):
        moved.setdefault((os.path.basename(path), left[path]), []).append(path)
    for batch in batches if moved else ():
        for name, (_, content) in batch.records.items():
            if name not in uses.get(batch.key, ()) and (
                paths := moved.get((os.path.basename(name), content))
            ):
                uses.setdefault(batch.key, {})[name] = paths[-1]
                del left[paths.pop()]
    return left


def _with_small_batches(new: dict[str, str], uses: Uses, roster: Roster, most_files: int) -> dict[str, str]:
    """The new records, and those of the small batches if there are many, which are taken out of `uses`."""
    small = [
        key
        for key, used in uses.items()
        if len(used) < _SMALL * most_files and all(path in roster.present for path in used.values())
    ]
    if len(small) < _MANY_SMALL:
        return new
    return dict(sorted((new | {path: "" for key in small for path in uses.pop(key).values()}).items()))


def _renamed(batch: Batch, used: dict[str, str]) -> dict[str, str | None]:
    if len(used) == len(batch.records) and list(used) == list(used.values()):
        return {}
    names: dict[str, str | None] = {each: None for name in batch.records for each in batch.files_of(name)}
    names |= {each: _moved(each, name, path) for name, path in used.items() for each in batch.files_of(name)}
    return {stored_name(old): new and stored_name(new) for old, new in names.items() if new != old}


def _moved(file: str, record: str, path: str) -> str:
    """Where a file of the record is, if that has moved to `path`."""
    old, new = (each.removesuffix(os.path.basename(each)) for each in (record, path))
    return new + file.removeprefix(old) if file.startswith(old) else file


def _task(settings: dict[str, Any], reader: str, files: list[str], scan: Scan, number: int) -> Task:
    return Task(
        "count",
        f"batch {number}",
        settings | {"files": files},
        stamps={path: scan.stamps[path] for path in files},
        companions={path: scan.companions[path] for path in files if path in scan.companions},
        reader=reader,
    )


def _why(files: Iterable[str], roster: Roster, stored: Sequence[Batch]) -> str:
    kinds: dict[str, list[str]] = {}
    for path in files:
        content = roster.present[path] or None
        if path not in roster.counted:
            kind = "new"
        else:
            same = any(batch.records.get(path, ("", ""))[1] == content for batch in stored)
            kind = "unchanged" if same else "changed"
        kinds.setdefault(kind, []).append(path)
    cause = " whose counts are damaged, or of other settings or code, or in small batches"
    return "; ".join(
        files_phrase(kind, paths) + cause * (kind == "unchanged") for kind, paths in kinds.items()
    )
