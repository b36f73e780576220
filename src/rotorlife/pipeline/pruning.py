"""What is deleted from the work folder: by a finished run, all that is out of use but counts."""

import json
import re
import shutil
from pathlib import Path

from rotorlife.pipeline.job import read_done
from rotorlife.pipeline.paths import KEY

_JOB_FILE = re.compile(rf"(?:\w+-)?({KEY.pattern})(\.json|\.log|\.[0-9a-f]{{8}}\.partial)?")


def remove_unused(work: Path, own: Path) -> None:
    """Delete the jobs that the plan does not have, except finished counts. `own` is the caller's folder."""
    jobs = json.loads((work / "plan.json").read_bytes())["jobs"]
    current = {key for _, key in jobs}
    current.update(*(read_done(work / step / key)["uses"] for step, key in jobs if step == "collect"))
    counts = {path.name for path in work.glob("count/*")}
    for path in work.glob("*/*"):
        match = _JOB_FILE.fullmatch(path.name)
        if match and path != own:
            partial = path.suffix == ".partial" and not (
                match[1] in current and "publish" in path.parent.name
            )
            if partial or not (match[1] in current or match[1] in counts):
                remove(path)


def remove(path: Path) -> None:
    """Delete a file or a folder, if it is there."""
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
