"""Snakemake's command line, without two delays that would add over a second to every run."""

import gc
import sys
import threading

if __name__ == "__main__":
    gc.set_threshold(200_000, 20, 20)  # its imports make many objects and no garbage
    from snakemake.cli import main

    sys.argv[0] = "snakemake"
    try:
        main(sys.argv[1:])
    finally:  # its scheduler leaves a timer behind, which the interpreter would wait for
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()
