"""Run Snakemake as a subprocess, follow its progress, and find the cause when it fails."""

import contextlib
import os
import re
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from rotorlife.errors import InputError, RunFailed
from rotorlife.pipeline.execute import BAD_INPUT, FAILURE
from rotorlife.pipeline.lock import OWNER
from rotorlife.pipeline.paths import WORKFLOW
from rotorlife.pipeline.plan import Plan, Task
from rotorlife.pipeline.snakefile import RESULTS

_SNAKEMAKE_TROUBLE = re.compile(r"error in|error:|exception|killed|no space", re.IGNORECASE)


def snakemake_command(cores: int, profile: str | None, extra: Sequence[str]) -> list[str]:
    """The command line; `profile` is `slurm` for the shipped one, or whatever Snakemake accepts."""
    command = [
        sys.executable,
        "-m",
        "rotorlife.pipeline.launch",
        *extra,
        "--snakefile",
        str(WORKFLOW / "Snakefile"),
    ]
    if not any(word.startswith("--workflow-profile") for word in extra):
        command += ["--workflow-profile", str(WORKFLOW / "profiles/default")]
    if profile == "slurm" and not Path(profile).is_dir():
        if find_spec("snakemake_executor_plugin_slurm") is None:
            raise InputError(
                "--profile slurm needs the Slurm plugin. Install rotorlife with its `slurm` extra."
            )
        profile = str(WORKFLOW / "profiles/slurm")
    if profile:
        return [*command, "--profile", profile, "--local-cores", str(cores)]
    return command if {"--cores", "-c"} & set(extra) else [*command, "--cores", str(cores)]


def run_snakemake(
    plan: Plan, pending: list[Task], command: list[str], on_progress: Callable[[list[Task]], None]
) -> str:
    """Run the command, calling `on_progress` with the tasks that are left. Returns the end of its output."""
    run_paths = plan.run_paths
    run_paths.snakemake_log.parent.mkdir(parents=True, exist_ok=True)
    for task in pending:
        run_paths.log(task.step, task.key).unlink(missing_ok=True)
    environment = os.environ | {OWNER: str(os.getpid()), RESULTS: str(run_paths.results), "PYTHONUTF8": "1"}
    lines: deque[str] = deque(maxlen=2000)
    with subprocess.Popen(
        command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        reader = threading.Thread(
            target=_copy, args=(process.stdout, run_paths.snakemake_log, lines), daemon=True
        )
        reader.start()
        left = pending
        try:
            while reader.is_alive():
                reader.join(0.25)
                left = [task for task in left if not run_paths.done(task.step, task.key).exists()]
                on_progress(left)
        except KeyboardInterrupt:
            process.terminate()
            raise
    if process.returncode:
        raise _cause(plan, left, list(lines))
    return "".join(lines)


def _copy(output: IO[bytes], path: Path, lines: deque[str]) -> None:
    """Keep Snakemake's output in memory as well, since a full disk may be what it has to say."""
    with contextlib.suppress(OSError), path.open("wb", buffering=0) as log:
        for line in output:
            lines.append(line.decode(errors="replace"))
            log.write(line)
    lines.extend(line.decode(errors="replace") for line in output)


def _cause(plan: Plan, left: list[Task], lines: list[str]) -> Exception:
    logs = [plan.run_paths.log(task.step, task.key) for task in left]  # a cluster job's output is only here
    said = lines + [line for log in logs if log.exists() for line in log.read_text("utf-8").splitlines()]
    for start, kind in ((BAD_INPUT, InputError), (FAILURE, RunFailed)):
        for line in said:
            if line.startswith(start):
                return kind(line.removeprefix(start).strip())
    if usage := [line for line in lines if re.match(r".*(snakemake|launch)\S*: error:", line)]:
        return InputError(
            "Snakemake refused its arguments:" + usage[-1].partition("error:")[2].rstrip()[:300]
        )
    trouble = [" ".join(lines[k : k + 2]) for k, line in enumerate(lines) if _SNAKEMAKE_TROUBLE.search(line)]
    summary = "\n  ".join(" ".join(line.split())[:400] for line in trouble[:4] or lines[-5:])
    return RunFailed(f"Snakemake stopped; its log is {plan.run_paths.snakemake_log}.\n  {summary}")
