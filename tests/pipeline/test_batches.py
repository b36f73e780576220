from hypothesis import given
from hypothesis import strategies as st

from rotorlife.pipeline.batches import assign


def stamps(numbers, size=10):
    return {f"{number:06}": f"{size}:0:0" for number in sorted(numbers)}


@given(st.lists(st.sets(st.integers(0, 300)), max_size=6))
def test_each_file_is_in_one_batch_and_keeps_it(days):
    batches = []
    for numbers in days:
        before = {path: k for k, batch in enumerate(batches) for path in batch}
        batches = assign(stamps(numbers), batches, 20, 1e9)
        assert sorted(path for batch in batches for path in batch) == list(stamps(numbers))
        assert all(
            before.get(path, k) == k and len(batch) <= 20 for k, batch in enumerate(batches) for path in batch
        )


def test_large_files_make_small_batches():
    assert [len(batch) for batch in assign(stamps(range(12), 10**9), [], 2500, 4e9)] == [4, 4, 4]


def test_a_year_of_daily_arrivals_keeps_the_graph_small():
    batches = []
    for day in range(1, 101):
        batches = assign(stamps(range(144 * day)), batches, 2500, 8e9)
    assert len(batches) < 45
