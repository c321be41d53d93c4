"""Errors, warnings, progress, Ctrl-C, processes, and the installed command."""

import itertools
import multiprocessing
import signal
import subprocess
import sys
import time
from subprocess import PIPE

import pytest

import tierform

SIZES = {"dram": "10%", "nvm": "rest"}
ENDLESS = {"dram": "1..250", "nvm": "rest", "threshold": "0..9999", "model": "simulated"}

# A run in a shell's background starts with the signal ignored, and so would its children.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"treshold": 4}, "threshold"),
        ({"threshold": -1}, "threshold"),
        ({"threshold": object()}, "`threshold`"),
        ({"hit": 0.5, "model": "refined"}, "`hit` needs `model` markov"),
        ({"policy": {"fault": 3}}, "fault"),
        ({"progress": "yes"}, "`progress`"),
    ],
)
def test_a_bad_call_is_a_value_error_that_names_keywords(app, options, message):
    with pytest.raises(ValueError, match=message) as failure:
        app.eval(**SIZES, **options)
    assert "--" not in str(failure.value)


def test_bad_inputs(tmp_path, accesses):
    with pytest.raises(FileNotFoundError, match="missing.trace"):
        tierform.profile(tmp_path / "missing.trace")
    (tmp_path / "bad.trace").write_text("0x1000 R\n" * 500 + "nonsense\n")
    with pytest.raises(tierform.DataError, match="bad.trace.*501"):
        tierform.profile(tmp_path / "bad.trace")
    with pytest.raises(ValueError, match="addresses="):
        tierform.profile(*accesses)


def test_a_warning_names_keywords_at_the_callers_line(app):
    with pytest.warns(tierform.TierformWarning, match="`bank` has no effect") as heard:
        app.sweep(**SIZES, bank="unused.bank")
    assert heard[0].filename == __file__


def test_an_interrupt_stops_the_work(app):
    def interrupt(task, done, total):
        if done:
            assert (task, total) == ("sweeping", 2_500_000)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        app.sweep(**ENDLESS, progress=interrupt)
    for _ in range(100):
        start = time.process_time()
        time.sleep(0.2)
        if time.process_time() - start < 0.002:
            return
    pytest.fail("the sweep runs on")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_work(app, trace):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(tierform.profile, [trace]).get(60).summary == app.summary


def test_the_command_imports_nothing_heavy():
    code = "import sys, tierform; assert not {'numpy', 'pandas', 'sympy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_command_exits_as_the_binary_does(command, trace):
    def status(*words):
        return subprocess.run([command, *words], capture_output=True).returncode

    assert (status("--version"), status("profile", "missing"), status("nonsense")) == (0, 1, 2)
    flags = [f"--{key}={value}" for key, value in ENDLESS.items()]
    for is_interrupted in (True, False):
        with subprocess.Popen(
            [command, "sweep", trace, *flags, "--csv"], stdout=PIPE, stderr=PIPE
        ) as child:
            child.stdout.readline()
            child.send_signal(signal.SIGINT) if is_interrupted else child.stdout.close()
            assert child.wait(60) == (-signal.SIGINT if is_interrupted else 0)
            assert b"error" not in child.stderr.read().lower()


@pytest.mark.parametrize("values", [range(10**9), range(10**9, 0, -1), itertools.count()])
def test_too_many_values_are_refused_at_once(app, values):
    with pytest.raises(ValueError, match="threshold"):
        app.sweep(dram=1, nvm=1, threshold=values)


def test_an_overwritten_trace_is_not_simulated(tmp_path):
    path = tmp_path / "app.trace"
    path.write_text("a000 R\nb000 W\n")
    app = tierform.profile(path)
    path.write_text("a000 R\nb000 W\nc000 W\n")
    assert app.eval(dram=1, nvm=1, model="calibrated")["accesses"] == 2
    with pytest.raises(tierform.DataError, match="app.trace: it has changed"):
        app.eval(dram=1, nvm=1, model="simulated")
