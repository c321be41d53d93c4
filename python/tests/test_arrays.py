"""Profiles from NumPy arrays."""

import tracemalloc

import numpy
import pytest

import tierform


def answers(workload):
    return workload.sweep(dram="10%,40%", nvm="20%", model="markov,refined,calibrated").records


@pytest.mark.parametrize(
    "options",
    [{}, {"page_size": "8KiB", "warmup": "10%", "limit": 9000}, {"cache": "8KiB", "warmup": 100}],
)
def test_arrays_give_what_the_text_does(accesses, trace, options):
    ours = tierform.profile(addresses=accesses[0], writes=accesses[1], **options)
    assert answers(ours) == answers(tierform.profile(trace, **options))


@pytest.mark.parametrize(
    "change",
    [
        lambda array: array.astype("int32"),
        lambda array: array.astype(">u8"),
        lambda array: array.repeat(3)[::3],
        lambda array: array[::-1].copy()[::-1],
        lambda array: numpy.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1),
        lambda array: array.tolist(),
    ],
)
def test_any_integer_type_and_layout_will_do(accesses, app, change):
    addresses, writes = map(change, accesses)
    assert answers(tierform.profile(addresses=addresses, writes=writes)) == answers(app)


def test_chunks_give_what_the_whole_does(accesses, app):
    profiler = tierform.Profiler(name="mine")
    cuts = [0, 1, 700, 19_999]
    for chunk in zip(*(numpy.split(array, cuts) for array in accesses), strict=True):
        profiler.add(*chunk)
        with pytest.raises(ValueError, match="negative"):
            profiler.add([4096, -1], [0, 0])
    workload = profiler.finish()
    assert (workload.name, answers(workload)) == ("mine", answers(app))
    with pytest.raises(ValueError, match="has finished"):
        profiler.add([0], [0])


@pytest.mark.parametrize(
    ("addresses", "writes", "message"),
    [
        ([1.0], [0], "`addresses` holds float64"),
        ([1], [0.0], "`writes` holds float64"),
        ([5, -1], [0, 0], "negative at index 1"),
        ([1, 2], [0], "has 2 values and `writes` has 1"),
        ([1], [2], "more than 0 and 1"),
        ([[1]], [[0]], "one dimension"),
        ([1], None, "`writes`"),
    ],
)
def test_bad_arrays_are_refused(addresses, writes, message):
    with pytest.raises(ValueError, match=message):
        tierform.profile(addresses=addresses, writes=writes)


def test_no_accesses_are_bad_data():
    with pytest.raises(tierform.DataError, match="empty"):
        tierform.profile(addresses=[], writes=[])


def test_no_whole_array_is_copied():
    addresses, writes = numpy.zeros(2_000_000, numpy.uint64), numpy.zeros(2_000_000, bool)
    tracemalloc.start()
    workload = tierform.profile(addresses=addresses, writes=writes, limit=1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert workload.summary["accesses"] == 1000
    assert peak < writes.nbytes / 2
