"""Where a run keeps things."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from rotorlife.pipeline.job import DONE

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's workflow folder, and the demo's config, inside the package.
_INSTALLED = (PACKAGE / "workflow").is_dir()
WORKFLOW = (PACKAGE if _INSTALLED else PACKAGE.parents[1]) / "workflow"
DEMO_CONFIG = WORKFLOW / "demo.yaml" if _INSTALLED else WORKFLOW.parent / "config" / "config.yaml"
JOINED = "joined"  # the folder in `work` for `pipeline.joined`
KEY = re.compile(r"[0-9a-f]{16}(?:[0-9a-f]{8})?")  # those of release b4d2643 have no token


@dataclass(frozen=True)
class RunPaths:
    """The results folder, and the folder of intermediates."""

    results: Path
    work: Path

    @classmethod
    def of(cls, results: str) -> "RunPaths":
        """The run_paths for the config's `results`."""
        folder = Path(os.path.normpath(os.path.expanduser(results)))
        if folder.is_absolute() and folder.is_relative_to(Path.cwd()):
            folder = folder.relative_to(Path.cwd())
        if set("{}") & set(str(folder)):  # Snakemake would take them for wildcards
            return cls(folder, Path("rotorlife-work-" + hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]))
        return cls(folder, folder / "work")

    @property
    def plan(self) -> Path:
        """The jobs of the latest run, finished or not."""
        return self.work / "plan.json"

    @property
    def seen(self) -> Path:
        """The stamps and contents of the files that runs have met."""
        return self.work / "seen.json"

    @property
    def snakemake_log(self) -> Path:
        """Snakemake's own output in the latest run."""
        return self.work / "logs" / "snakemake.log"

    def spec(self, step: str, key: str) -> Path:
        """A job's settings and inputs; for a counting job, the manifest of its batch."""
        return self.work / step / f"{key}.json"

    def folder(self, step: str, key: str) -> Path:
        """A job's output."""
        return self.work / step / key

    def done(self, step: str, key: str) -> Path:
        """The file that marks a job's folder as finished."""
        return self.folder(step, key) / DONE

    def log(self, step: str, key: str) -> Path:
        """What a job printed."""
        return self.work / "logs" / f"{step}-{key}.log"
