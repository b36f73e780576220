"""The demo's synthetic records, made the first time that a config asks for them."""

import shutil
from pathlib import Path

DEMO_FILES = "demo/records/synthetic_*.csv"


def write_demo_records() -> None:
    """Write the records under the working directory, unless their folder is there."""
    folder = Path(DEMO_FILES).parent
    if folder.exists():
        return
    from rotorlife.synthetic import write_campaign

    partial = folder.with_name("records.partial")
    shutil.rmtree(partial, ignore_errors=True)
    write_campaign(partial)
    partial.rename(folder)
