import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers have a core each
LONGEST = ("test_docs", "test_snakemake", "test_main_job", "test_analyse", "test_report_page")


def pytest_collection_modifyitems(items):
    """Start the longest files first, so that no worker is left with one at the end."""
    items.sort(key=lambda item: item.path.stem not in LONGEST)
    gc.freeze()  # the collector need not look through the libraries again and again
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real records, which may not be redistributed with the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real records are not beside this checkout (../shared/data)")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"
