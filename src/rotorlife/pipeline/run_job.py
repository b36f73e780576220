"""The command of every rule: `python run_job.py SPEC`.

It hands the job to the run's workers if there are any, and else runs it itself. It is a script that imports
almost nothing, so it starts in milliseconds, and runs this very package in any environment.
"""

import os
import sys

WORKERS = "ROTORLIFE_WORKERS"  # the path of their socket
BAD_INPUT, FAILURE = "rotorlife cannot go on: ", "rotorlife job failed: "  # how a cause starts in a log


def prepare_process() -> None:
    """Set up a process for jobs, before it imports a numerical library."""
    import gc

    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"  # threads would make the order of a sum depend on the machine
    gc.set_threshold(200_000, 20, 20)  # imports make many objects and no garbage


def _handed_over(spec: str) -> int | None:
    """The job's exit status, or None if no worker took it."""
    import socket

    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[WORKERS])
            socket.send_fds(connection, [os.fsencode(f"{os.getcwd()}\0{spec}")], [1, 2])
            if not connection.recv(1):
                return None
        except OSError:
            return None
        if status := connection.recv(1):
            return status[0]
    print(f"{FAILURE}{spec}: its process was killed, perhaps for lack of memory.", file=sys.stderr)
    return 1


def _run_here(spec: str) -> int:
    from importlib.machinery import PathFinder
    from importlib.util import module_from_spec
    from pathlib import Path

    prepare_process()
    home = str(Path(__file__).resolve().parents[2])
    sys.path.append(home)  # last, so that the libraries are those of the job's environment
    package = PathFinder.find_spec("rotorlife", [home])
    assert package and package.loader
    sys.modules["rotorlife"] = module_from_spec(package)
    package.loader.exec_module(sys.modules["rotorlife"])
    from rotorlife.pipeline.execute import main

    return main(Path(spec))


if __name__ == "__main__":
    exit_status = _handed_over(sys.argv[1]) if WORKERS in os.environ else None
    # Unloading the libraries would be much of a short job.
    os._exit(_run_here(sys.argv[1]) if exit_status is None else exit_status)
