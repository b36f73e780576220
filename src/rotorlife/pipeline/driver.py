"""Run Snakemake as a subprocess, follow its progress, and find the cause when it fails."""

import contextlib
import hashlib
import json
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

from rotorlife.errors import InputError, RunFailed
from rotorlife.pipeline.atomic import write_atomically
from rotorlife.pipeline.lock import OWNER
from rotorlife.pipeline.paths import WORKFLOW, RunPaths
from rotorlife.pipeline.plan import Task
from rotorlife.pipeline.run_job import BAD_INPUT, FAILURE
from rotorlife.pipeline.snakefile import STARTED

_SNAKEMAKE_TROUBLE = re.compile(r"error in|error:|exception|killed|no space", re.IGNORECASE)
_SECONDS_TO_CANCEL = 20


def snakemake_options(cores: int, profile: str | None, extra: Sequence[str]) -> list[str]:
    """Its arguments; `profile` is `slurm` for the shipped one, or whatever Snakemake accepts."""
    options = ["--local-cores" if profile else "--cores", str(cores)]
    if profile == "slurm" and not Path(profile).is_dir():
        if find_spec("snakemake_executor_plugin_slurm") is None:
            raise InputError(
                "--profile slurm needs the Slurm plugin. Install rotorlife with its `slurm` extra."
            )
        profile = str(WORKFLOW / "profiles/slurm")
    return [*options, *(["--profile", profile] if profile else []), *extra]


class Snakemake:
    """A running Snakemake, and what it has printed."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process
        self.output: list[str] = []
        self.messages: list[str] = []
        self.run_paths: RunPaths | None = None  # known once it starts on jobs, which a dry run never does
        self._logged = 0
        self._readers = [
            threading.Thread(target=self._read, args=pair, daemon=True)
            for pair in ((process.stdout, self.output), (process.stderr, self.messages))
        ]
        for reader in self._readers:
            reader.start()

    def runs_on(self) -> bool:
        """Wait a moment, bring the log up to date, and say whether it is still running."""
        self._readers[1].join(0.1)
        if running := self._readers[1].is_alive():
            self._write_log()
            return running
        self._readers[0].join()
        self._process.wait()
        self._write_log()
        return False

    def check(self, left: Sequence[Task]) -> None:
        """Raise the cause if it failed. `left` are the tasks that did not finish."""
        if not self._process.returncode:
            return
        lines, paths = [*self.messages, *self.output], self.run_paths
        # A cluster job's output is only in its log.
        logs = [paths.log(task.step, task.key) for task in left if paths]
        said = lines + [line for log in logs if log.exists() for line in log.read_text("utf-8").splitlines()]
        for start, kind in ((BAD_INPUT, InputError), (FAILURE, RunFailed)):
            for line in said:
                if line.startswith(start):
                    raise kind(line.removeprefix(start).strip())
        if usage := [line for line in lines if re.match(r".*(snakemake|launch)\S*: error:", line)]:
            raise InputError(
                "Snakemake refused its arguments:" + usage[-1].partition("error:")[2].rstrip()[:300]
            )
        trouble = [
            " ".join(lines[k : k + 2]) for k, line in enumerate(lines) if _SNAKEMAKE_TROUBLE.search(line)
        ]
        summary = "\n  ".join(" ".join(line.split())[:400] for line in trouble[:4] or lines[-5:])
        log = f"; its log is {paths.snakemake_log}" if paths else ""
        raise RunFailed(f"Snakemake stopped{log}.\n  {summary}")

    def _read(self, stream: IO[bytes], lines: list[str]) -> None:
        with stream:
            for line in (line.decode(errors="replace") for line in stream):
                if line.startswith(STARTED):
                    self.run_paths = RunPaths.of(json.loads(line.removeprefix(STARTED)))
                else:
                    lines.append(line)

    def _write_log(self) -> None:
        """Its messages stay in memory as well, since a full disk may be what it has to say."""
        if self.run_paths and (new := self.messages[self._logged :]):
            with contextlib.suppress(OSError):
                self.run_paths.snakemake_log.parent.mkdir(parents=True, exist_ok=True)
                with self.run_paths.snakemake_log.open("a" if self._logged else "w", encoding="utf-8") as log:
                    log.writelines(new)
            self._logged += len(new)


@contextlib.contextmanager
def started(
    options: Sequence[str], config: Mapping[str, Any], environment: Mapping[str, str]
) -> Iterator[Snakemake]:
    """Start Snakemake, and stop it if the block is left early.

    The config goes by a file, because that is what every executor passes on to its jobs.
    """
    text = json.dumps(config, default=str).encode()
    path = Path(".snakemake", "rotorlife", f"{hashlib.sha256(text).hexdigest()[:16]}.json")
    write_atomically(path, text)
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "rotorlife.pipeline.launch", "--configfile", str(path), *options],
        env={**os.environ, **environment, OWNER: str(os.getpid()), "PYTHONUTF8": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )
    try:
        yield Snakemake(process)
    finally:
        _stop(process, at_once=bool(environment))


def _stop(process: "subprocess.Popen[bytes]", at_once: bool) -> None:
    """Jobs on a cluster are Snakemake's to cancel; local ones end with their workers."""
    if not at_once and os.name == "posix":
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(2)  # a terminal's Ctrl-C has reached it too
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_CANCEL)
    process.kill()
    process.wait()
