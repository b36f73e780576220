"""Why each pending job would run, in the user's terms."""

from typing import Any

from rotorlife.pipeline.plan import Plan, Stamps, Task, read_tasks


def reasons(plan: Plan, pending: list[Task]) -> list[str]:
    """One phrase for each pending task, from a comparison with the latest run."""
    before = {(task.step, task.label): task for task in read_tasks(plan.run_paths, plan.run_paths.plan)}
    rerun = {task.key for task in pending}
    return [_reason(task, before.get((task.step, task.label)), rerun) for task in pending]


def _reason(task: Task, old: Task | None, rerun: set[str]) -> str:
    found = _file_changes(old.stamps if old else {}, task.stamps)
    if old is None:
        return "; ".join(found) or "it has not run before"
    if changed := [key for key in _differences(old.settings, task.settings) if key != "files"]:
        found.append("changed settings: " + _some([key.removeprefix("config.") for key in changed]))
    if old.code != task.code:
        found.append("rotorlife's code for this step changed")
    steps = [step for step, keys in task.inputs.items() if rerun & set(keys) or keys != old.inputs.get(step)]
    if steps and not found:
        found.append("new output of " + _some(steps))
    return "; ".join(found) or "its output is missing, unfinished or altered"


def _file_changes(old: Stamps, new: Stamps) -> list[str]:
    kinds = {
        "new": [path for path in new if path not in old],
        "changed": [path for path in new if old.get(path, new[path]) != new[path]],
        "removed": [path for path in old if path not in new],
    }
    return [
        f"{len(paths)} {kind} file{'s' * (len(paths) > 1)} ({_some(paths)})"
        for kind, paths in kinds.items()
        if paths
    ]


def _differences(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    keys = []
    for key in {**old, **new}:
        if isinstance(old.get(key), dict) and isinstance(new.get(key), dict):
            keys += [f"{key}.{inner}" for inner in _differences(old[key], new[key])]
        elif old.get(key) != new.get(key):
            keys.append(key)
    return keys


def _some(names: list[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + (", ..." if len(names) > most else "")
