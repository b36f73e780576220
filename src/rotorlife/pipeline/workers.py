"""Local jobs as forks of one process that has the libraries loaded, which spares each job a second or two.

A job is still a process of its own, and ends with the command that Snakemake started for it.
"""

import contextlib
import gc
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from rotorlife.pipeline.code_hash import modules_of
from rotorlife.pipeline.compiling import compile_load_models, start_numba
from rotorlife.pipeline.run_job import WORKERS, prepare_process

_COMPILED = {"count", "collect", "bin", "tables"}  # the steps that call numba's kernels
# These steps reach scipy and the site only for a mast or a rose, and all other jobs wait for them.
_USUAL = dict.fromkeys(
    ("count", "collect"), ("rotorlife.pipeline.", "rotorlife.records.", "rotorlife.cycles.")
)
# glibc would hand each block of cycles back to the system, and take the next one's memory page by page.
_KEEP_FREED = {"MALLOC_MMAP_THRESHOLD_": str(32 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20)}


@contextlib.contextmanager
def workers(steps: Iterable[str]) -> Iterator[dict[str, str]]:
    """Serve jobs during the block, loading the `steps` in advance. Gives the jobs' environment."""
    if sys.platform != "linux":  # elsewhere, a process with these libraries cannot safely fork
        yield {}
        return
    with (
        tempfile.TemporaryDirectory(prefix="rotorlife-") as folder,
        socket.socket(socket.AF_UNIX) as listener,
    ):
        try:
            listener.bind(address := os.path.join(folder, "jobs"))
        except OSError:  # such as a path that is too long for a socket
            yield {}
            return
        listener.listen(1024)
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *dict.fromkeys(steps)]
        with subprocess.Popen(
            command,
            env={**_KEEP_FREED, **os.environ, "PYTHONUTF8": "1"},
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,  # it ends when this closes, however the run ends
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ):
            listener.close()
            yield {WORKERS: address}


def _serve(listener: socket.socket, steps: list[str]) -> None:
    children: set[int] = set()
    counting, own_folder = "count" in steps, os.path.dirname(listener.getsockname())
    try:
        if not _COMPILED.isdisjoint(steps) and start_numba(own_folder) and "select" in steps:
            if not (child := os.fork()):
                _compile(listener)
            children.add(child)
        while True:
            # Counting keeps every core busy, and may be all that was asked for.
            ahead = [step for step in steps if step in ("count", "collect") or not counting]
            ready = select.select([listener, sys.stdin], [], [], 0 if ahead else None)[0]
            children -= {child for child in children if os.waitpid(child, os.WNOHANG)[0]}
            if sys.stdin in ready:
                return
            if not ready:
                steps.remove(_load(ahead[0]))
                continue
            with listener.accept()[0] as connection:
                request, streams, *_ = socket.recv_fds(connection, 2**16, 2)
                if not request:
                    continue
                folder, spec = os.fsdecode(request).split("\0")
                counting = _load(Path(spec).parent.name) == "count"
                gc.freeze()  # so that the fork's collector leaves the shared pages alone
                if not (child := os.fork()):
                    listener.close()
                    _work(connection, streams, folder, Path(spec))
                children.add(child)
                for stream in streams:
                    os.close(stream)
    finally:
        for child in children:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        shutil.rmtree(own_folder, ignore_errors=True)


def _load(step: str) -> str:
    """Import what a step is likely to use. A failure is left for the job to report."""
    with contextlib.suppress(Exception):
        import_module("rotorlife.pipeline.execute")
        for module in sorted(modules_of(step)):
            if module.startswith(_USUAL.get(step, "")) and not module.startswith(
                "rotorlife.readers.formats."
            ):
                import_module(module)
        for each in vars(import_module(f"rotorlife.pipeline.steps.{step}")).values():
            if hasattr(each, "model_rebuild"):  # its settings, which every fork would build for itself
                each.model_rebuild()
        if step in _COMPILED:
            import_module("rotorlife.cycles").rainflow([0.0, 1.0, 0.0])
    return step


def _compile(listener: socket.socket) -> NoReturn:
    try:
        listener.close()
        compile_load_models()
    finally:
        os._exit(0)


def _work(connection: socket.socket, streams: list[int], folder: str, spec: Path) -> NoReturn:
    def end_with_the_command() -> None:
        with contextlib.suppress(OSError):
            connection.recv(1)
        os._exit(1)

    status = 1
    try:
        connection.sendall(b"!")
        threading.Thread(target=end_with_the_command, daemon=True).start()
        for number, stream in enumerate(streams, start=1):
            os.dup2(stream, number)
        os.chdir(folder)
        status = import_module("rotorlife.pipeline.execute").main(spec)
    except BaseException:
        traceback.print_exc()
    finally:
        with contextlib.suppress(OSError):
            connection.sendall(bytes([status]))
        os._exit(status)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    prepare_process()
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
    os._exit(0)
