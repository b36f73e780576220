from hypothesis import given
from hypothesis import strategies as st

from rotorlife.pipeline.batches import split


def stamps(numbers, size=10):
    return {f"{number:06}": f"{size}:0:0" for number in sorted(numbers)}


@given(st.sets(st.integers(0, 300)))
def test_each_file_is_in_one_batch_of_bounded_length(numbers):
    batches = split(stamps(numbers), 0, 20, 1e9)
    assert [path for batch in batches for path in batch] == list(stamps(numbers))
    assert all(0 < len(batch) <= 20 for batch in batches)


def test_large_files_make_small_batches():
    assert [len(batch) for batch in split(stamps(range(12), 10**9), 0, 2500, 4e9)] == [4, 4, 4]


def test_a_first_run_has_work_for_two_cores_and_one_more_day_is_one_job():
    assert [len(split(stamps(range(144)), counted, 2500, 8e9)) for counted in (0, 5000)] == [2, 1]
