import os
import shutil
import signal
from pathlib import Path

import pytest

import tierform

pytestmark = pytest.mark.skipif(not shutil.which("valgrind"), reason="needs valgrind")


def test_an_interrupt_saves_the_recording_and_ends_the_program(tmp_path):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    script = f"echo $$ > {tmp_path}/pid; kill -INT {os.getpid()}; while :; do :; done"
    files = {"output": tmp_path / "p", "trace": tmp_path / "t"}
    with pytest.warns(tierform.TierformWarning) as heard, pytest.raises(KeyboardInterrupt):
        tierform.record(["sh", "-c", script], **files)
    assert any("interrupted" in str(warning.message) for warning in heard)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p", "pid", "t"]
    assert not Path("/proc", (tmp_path / "pid").read_text().strip()).exists()


@pytest.mark.filterwarnings("ignore::tierform.TierformWarning")
def test_a_timed_workload_has_an_access_rate():
    workload = tierform.record(["true"], timed=True, valgrind_option=["--max-threads=9"])
    assert workload.summary["access_rate"] > 0
