"""One progress bar for a whole run, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rotorlife.cli.output import printable
from rotorlife.pipeline.content import size_of
from rotorlife.pipeline.plan import Task

# Rough seconds, only to weigh the jobs against each other.
_SECONDS = {"calibrate": 5.0, "report": 6.0, "site": 0.5, "gather": 0.2, "publish": 0.2}
_BYTES_A_SECOND = 300e6
_QUIET_SECONDS = 60


@contextmanager
def progress_bar(pending: list[Task]) -> Iterator[Callable[[list[Task]], None]]:
    """A function to call with the tasks that are left.

    Without a terminal it prints a line for each tenth, but at most one a minute and the last.
    """
    cost = {
        task.key: _SECONDS.get(task.step, 1.5) + sum(map(size_of, task.stamps.values())) / _BYTES_A_SECOND
        for task in pending
    }
    started = time.monotonic()
    state = {"share": 0.0, "end": 0.0, "shown": -1.0, "due": started}
    finished: dict[str, str] = {}

    def status(left: list[Task]) -> tuple[float, str]:
        share = 1 - sum(cost[task.key] for task in left) / sum(cost.values()) if left else 1.0
        now = time.monotonic()
        if share > state["share"]:
            state.update(share=share, end=started + (now - started) / share)
        remaining = (
            timedelta(seconds=round(max(state["end"] - now, 1 if left else 0))) if share else "-:--:--"
        )
        # Which of the jobs left are running is not known, so the line names the last to finish.
        keys = {task.key for task in left}
        finished.update((task.key, task.name) for task in pending if task.key not in keys)
        doing = (
            "done" if not left else f"after {printable([*finished.values()][-1])}" if finished else "starting"
        )
        return (
            share,
            f"{share:4.0%}  {len(pending) - len(left)}/{len(pending)} jobs  {remaining} remaining  {doing}",
        )

    def print_line(left: list[Task]) -> None:
        share, text = status(left)
        now = time.monotonic()
        if int(10 * share) > state["shown"] and (now >= state["due"] or not left):
            state.update(shown=int(10 * share), due=now + _QUIET_SECONDS)
            print(text, file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield print_line
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(bar_width=24), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task_id = bar.add_task("starting", total=1.0)

        def draw(left: list[Task]) -> None:
            share, text = status(left)
            bar.update(task_id, completed=share, description=text)

        yield draw
