"""Profiles from NumPy arrays."""

import multiprocessing
import tracemalloc

import numpy
import pandas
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
        lambda array: pandas.Series(array, dtype=object),
        lambda array: pandas.Series(array).convert_dtypes(),
        lambda array: numpy.ma.array(array, mask=False),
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
        ([2**63, -1], [0, 0], "-1 at index 1"),
        ([0, 2**64], [0, 0], "18446744073709551616 at index 1"),
        (pandas.array([1, None], "UInt64"), [0, 0], "<NA> at index 1"),
        ([1, 2], pandas.Series([True, None], dtype="boolean"), "`writes` holds .*<NA>"),
        (numpy.ma.array([1, 2], mask=[0, 1]), [0, 0], "`addresses` is masked at index 1"),
        ([1, 2], numpy.ma.array([0, 1], mask=[1, 0]), "`writes` is masked at index 0"),
    ],
)
def test_bad_arrays_are_refused(addresses, writes, message):
    with pytest.raises(ValueError, match=message):
        tierform.profile(addresses=addresses, writes=writes)


def test_a_list_keeps_every_bit_and_needs_no_writes():
    kernel = 0xFFFF_8880_0000_1000
    with pytest.warns(tierform.TierformWarning, match="no write marks"):
        summary = tierform.profile(addresses=[0x1000, kernel - 1, kernel]).summary
    assert (summary["accesses"], summary["writes"], summary["pages"]) == (3, 0, 3)


def test_the_advice_on_overflow_works_on_a_series():
    addresses = pandas.Series([4096, -4096])
    with pytest.raises(ValueError, match=r"numpy.asarray\(addresses\).view\('uint64'\)"):
        tierform.profile(addresses=addresses)
    assert tierform.profile(addresses=numpy.asarray(addresses).view("uint64")).summary["pages"] == 2


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_profiler_goes_on_in_a_forked_process(accesses):
    addresses, writes = (numpy.tile(array, 30) for array in accesses)
    profiler, context = tierform.Profiler(), multiprocessing.get_context("fork")
    profiler.add(addresses, writes)
    counted = context.Value("q")

    def go_on():
        profiler.add(addresses, writes)
        counted.value = profiler.finish().summary["accesses"]

    child = context.Process(target=go_on, daemon=True)
    child.start()
    child.join(60)
    assert counted.value == 2 * len(addresses)
    assert profiler.finish().summary["accesses"] == len(addresses)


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
