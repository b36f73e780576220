"""Readers that run in a process of their own, because a damaged file can hang or crash their library."""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from threading import Lock
from typing import Any

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.source import File, ReadOptions, Samples, Source, Truncated, explained

PATIENCE = 20.0  # seconds of processor time for any file, and one more for each megabyte
MEMORY = 2**30  # bytes for any file, and as many more as it could unpack to
_MOST_PACKED = 10_000  # deflate packs up to 1,032 times, and a stored byte may become a float
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from rotorlife.readers.formats.guarded import serve; serve()"
)
_LOCK = Lock()


class Guarded(Source):
    """Stands for the reader class `reader`, named as `module.Class` within this package."""

    def __init__(self, reader: str, file: File, options: ReadOptions) -> None:
        file = replace(file, path=os.path.abspath(file.path))
        memory = MEMORY + min(_MOST_PACKED * file.size, 32 * limits.SAMPLES)
        self._request = (os.urandom(8), reader, file, options, PATIENCE + file.size / 1e6, memory)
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
        raise ImportError("the process that reads binary files could not start")
    return worker


def _stop(worker: Any) -> None:
    with suppress(OSError, subprocess.TimeoutExpired):  # an idle worker first removes its temporary files
        worker.stdin.close()
        worker.wait(1)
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
                raise MemoryError("the process that reads binary files was killed") from None
            raise InputError(
                "the file is damaged (it hangs or crashes the library that reads it); export it again"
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


@contextmanager
def _memory_limit(allowed: int) -> Iterator[None]:
    """Blame the file if it asks for more than `allowed` bytes. A tighter limit is the machine's."""
    if sys.platform != "linux":
        yield
        return
    import resource

    import psutil

    before = resource.getrlimit(resource.RLIMIT_AS)
    limit = psutil.Process().memory_info().vms + allowed
    if 0 <= before[0] < limit:
        yield
        return
    resource.setrlimit(resource.RLIMIT_AS, (limit, before[1]))
    try:
        yield
    except MemoryError:
        raise InputError(
            "the file is damaged or too large (it calls for more memory than its size can explain); "
            "export it again, or split it"
        ) from None
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def serve() -> None:
    """The worker: answer requests on standard input until that closes."""
    import numpy as np

    requests, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    for stream in (1, 2):  # libraries print tracebacks about a bad file, whose reason is among the answers
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    answers.write(b"!")
    answers.flush()
    opened: dict[bytes, Source] = {}  # the last file, which is asked for its names and then for its samples
    while True:
        try:
            token, reader, file, options, seconds, memory, wanted = pickle.load(requests)
        except EOFError:
            opened.clear()
            os._exit(0)
        module, _, name = reader.partition(".")
        try:
            kind = getattr(import_module(f"{__package__}.{module}"), name)
            _limit(seconds)
            with explained(file.path), np.errstate(all="ignore"), _memory_limit(memory):
                if token not in opened:
                    opened.clear()
                    opened[token] = kind(file, options)
                source = opened[token]
                answer: Any = source.read(*wanted) if wanted else (source.format, source.names, source.units)
                del source
        except InputError as error:
            answer = error if isinstance(error, Truncated) else InputError(str(error))
        except (MemoryError, OSError, ImportError) as error:
            answer = MemoryError(str(error)) if isinstance(error, MemoryError) else error
        _limit(0)
        pickle.dump(answer, answers)
        answers.flush()
        answer = None
