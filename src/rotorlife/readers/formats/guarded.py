"""Readers that run in a process of their own, because a damaged file can hang or crash the HDF5 library."""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from threading import Lock
from typing import Any

from rotorlife.errors import InputError
from rotorlife.readers.source import File, ReadOptions, Samples, Source, explained

PATIENCE = 20.0  # seconds of processor time for any file, and one more for each megabyte
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from rotorlife.readers.formats.guarded import serve; serve()"
)
_LOCK = Lock()


class Guarded(Source):
    """Stands for the reader class `reader`, named as `module.Class` within this package."""

    def __init__(self, reader: str, file: File, options: ReadOptions) -> None:
        self._request = (
            reader,
            replace(file, path=os.path.abspath(file.path)),
            options,
            PATIENCE + file.size / 1e6,
        )
        self.format, self.names, self.units = _ask((*self._request, None))

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        return _ask((*self._request, (list(columns), list(time))))


@cache
def _worker(_parent: int) -> Any:
    """One worker serves every file until a file kills it. A forked parent gets its own."""
    worker = subprocess.Popen(
        [sys.executable, "-c", _START, *sys.path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    atexit.register(_stop, worker)
    if not (worker.stdout and worker.stdout.read(1)):
        raise ImportError("the process that reads HDF5 files could not start; check that h5py is installed")
    return worker


def _stop(worker: Any) -> None:
    worker.kill()
    with suppress(OSError), worker:
        pass


def _ask(request: tuple) -> Any:
    with _LOCK:
        worker = _worker(os.getpid())
        try:
            pickle.dump(request, worker.stdin)
            worker.stdin.flush()
            answer = pickle.load(worker.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            _worker.cache_clear()
            if worker.wait() in (-9, -15, -2):  # killed from outside, which says nothing about the file
                raise MemoryError("the process that reads HDF5 files was killed") from None
            raise InputError(
                "the file is damaged (it hangs or crashes the HDF5 library); export it again"
            ) from None
        except BaseException:  # its answer would be taken for that of the next request
            _worker.cache_clear()
            _stop(worker)
            raise
    if isinstance(answer, BaseException):
        raise answer
    return answer


def _limit(seconds: float) -> None:
    """End this process after `seconds` of work, even inside a library; 0 lifts the limit."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, seconds)
    elif seconds:  # Windows can only go by the clock
        faulthandler.dump_traceback_later(10 * seconds, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()


def serve() -> None:
    """The worker: answer requests on standard input until that closes."""
    import h5py  # noqa: F401  (a failure here is the installation's, not a file's)
    import numpy as np

    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    answers.write(b"!")
    answers.flush()
    while True:
        try:
            reader, file, options, seconds, wanted = pickle.load(requests)
        except EOFError:
            return
        module, _, name = reader.partition(".")
        _limit(seconds)
        try:
            with explained(file.path), np.errstate(all="ignore"):
                source = getattr(import_module(f"{__package__}.{module}"), name)(file, options)
                answer = source.read(*wanted) if wanted else (source.format, source.names, source.units)
        except InputError as error:
            answer = InputError(str(error))
        except (MemoryError, OSError, ImportError) as error:
            answer = MemoryError(str(error)) if isinstance(error, MemoryError) else error
        _limit(0)
        pickle.dump(answer, answers)
        answers.flush()
        answer = source = None
