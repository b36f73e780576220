import numpy as np
import pytest

from rotorlife.campaign.store import ArrayWriter, FolderStore, MemoryStore


@pytest.fixture(params=["memory", "folder"])
def store(request, tmp_path):
    return MemoryStore() if request.param == "memory" else FolderStore(tmp_path)


def test_rows_keep_their_texts_in_any_script_and_lack_nothing(store):
    rows = [
        {"file": "Böe 風", "kind": "dated", "mean": 1},
        {},
        {"file": "a\udcff", "kind": "x"},
        {"file": "b"},
    ]
    store.write_rows("rows", rows, ["file", "kind"], ["mean"])
    found = store.read_frame("rows")
    assert found["file"].tolist() == ["Böe 風", "", "a\\udcff", "b"]
    assert found["kind"].tolist() == ["dated", "", "x", ""]
    np.testing.assert_array_equal(found["mean"], [1, np.nan, np.nan, np.nan])


def test_changing_what_was_read_leaves_the_store_as_it_was(store):
    with ArrayWriter(store, "arrays", ["range"], group_values=3) as writer:
        places = [writer.add(np.array(each)) for each in ([1.0, 2], [3.0, np.nan], [5.0])]
    assert places == [(0, 0), (0, 2), (1, 0)]
    store.read_group("arrays", 0, ["range"])[0][:] = 0
    np.testing.assert_array_equal(store.read_group("arrays", 0, ["range"]), [[1, 2, 3, np.nan]])
    assert store.read_group("arrays", 1, ["range"])[0].tolist() == [5]
