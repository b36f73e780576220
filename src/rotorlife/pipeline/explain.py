"""Why each pending job would run, in the user's terms."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotorlife.pipeline.plan import Plan, Task


def reasons(plan: Plan) -> list[str]:
    """One phrase for each pending task, from a comparison with the latest run."""
    before = {(task.step, task.label): task for task in plan.earlier.tasks()}
    return [
        plan.why[task.key] or _reason(task, before.get((task.step, task.label)), plan)
        for task in plan.pending()
    ]


def _reason(task: Task, old: Task | None, plan: Plan) -> str:
    if old is None:
        return "it has not run before"
    found = []
    changed = [".".join(keys) for keys, _ in differences(old.settings, task.settings) if keys[0] != "gone"]
    if changed:
        found.append("changed settings: " + some([key.removeprefix("config.") for key in changed]))
    if old.code != task.code:
        found.append("rotorlife's code for this step changed")
    steps = [step for step, keys in task.inputs.items() if plan.why.keys() & set(keys)]
    if steps and not found:
        found.append("new output of " + some(steps))
    others = old.inputs.get("count"), old.renamed, old.settings.get("gone")
    if others != (task.inputs.get("count"), task.renamed, task.settings.get("gone")) and not found:
        found.append("records were removed, moved or restored")
    return "; ".join(found) or "its output is missing or unfinished"


def files_phrase(kind: str, paths: Sequence[str]) -> str:
    """Such as `2 new files (a.csv, b.csv)`."""
    return f"{len(paths):,} {kind} file{'s' * (len(paths) > 1)} ({some(paths)})"


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The keys that lead to each difference between nested mappings, and the old value there."""
    for key in {**old, **new}:
        if isinstance(old.get(key), dict) and isinstance(new.get(key), dict):
            yield from (((key, *keys), value) for keys, value in differences(old[key], new[key]))
        elif old.get(key) != new.get(key):
            yield (key,), old.get(key)


def some(names: Sequence[str], most: int = 3) -> str:
    """The first few names."""
    return ", ".join(names[:most]) + (", ..." if len(names) > most else "")
