"""Each call gives what the command line gives."""

import ast
import math
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy
import pytest

import tierform
from tierform import _native

SIZES = {"dram": "10%", "nvm": "rest"}
FLAGS = "TRACE --dram 10% --nvm rest"


def test_a_profile_is_saved_and_opened(app, trace, printed, records, tmp_path):
    assert app.summary == records("profile TRACE")
    app.save(tmp_path / "ours")
    printed(f"profile TRACE -o {tmp_path}/theirs")
    assert (tmp_path / "ours").read_bytes() == (tmp_path / "theirs").read_bytes()
    assert tierform.profile(tmp_path / "ours").eval(**SIZES) == app.eval(**SIZES)
    with pytest.raises(ValueError, match="would be lost"):
        app.save(trace)


def test_eval_leads_with_calibrated(app, printed, records):
    record = app.eval(**SIZES, threshold=4)
    assert dict(record) == records(f"eval {FLAGS} --threshold 4 --model calibrated")[0]
    assert f"{record}\n" == printed(f"eval {FLAGS} --threshold 4")


def test_a_workload_can_be_simulated(app, records):
    assert app.eval(**SIZES, model="simulated").records == records(
        f"eval {FLAGS} --model simulated"
    )
    ours, theirs = (
        app.validate(**SIZES, policy="two-lru"),
        records(f"validate {FLAGS} --policy two-lru"),
    )
    assert ours["worst_percent"] == [row["worst_percent"] for row in theirs] != []


def test_sweep(app, printed, records):
    table = app.sweep(dram="5%..50%:5%", nvm="rest", threshold=range(33))
    line = "sweep TRACE --dram 5%..50%:5% --nvm rest --threshold 0..32"
    assert len(table) == 330
    assert list(table) == records(line)
    assert table.to("csv") == printed(line + " --csv")


def test_tune(app, records):
    best = app.tune(
        dram="1%..100%", nvm="rest", minimize="dram_pages", subject_to=["slowdown<=1.1"]
    )
    line = "tune TRACE --dram 1%..100% --nvm rest --minimize dram_pages --subject-to slowdown<=1.1"
    assert list(best) == records(line) != []
    with pytest.raises(tierform.CheckError, match="nothing is feasible") as failure:
        app.tune(**SIZES, minimize="slowdown", subject_to="slowdown<=0.5")
    assert len(failure.value.answer) == 0
    assert failure.value.answer.to_pandas().empty


def test_report(app, records):
    assert list(app.report(devices="cxl")) == records("report TRACE --devices cxl") != []


@pytest.mark.parametrize("extension", ["svg", "pdf", "png", "tex"])
def test_figures_save_as_on_the_command_line(app, printed, tmp_path, extension):
    ours, theirs = tmp_path / f"ours.{extension}", tmp_path / f"theirs.{extension}"
    app.sweep(**SIZES, threshold=range(9)).figure.save(ours, title="T", log="y")
    printed(f"sweep {FLAGS} --threshold 0..8 --plot {theirs} --title T --log y")
    assert ours.read_bytes() == theirs.read_bytes()


def test_banks(records, tmp_path):
    path = tmp_path / "small.bank"
    tierform.bank_build(family="single", max_r=4, output=path)
    assert tierform.bank_info(path) == records(f"bank info {path}")
    assert "ok" in tierform.bank_verify(path)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(tierform.DataError):
        tierform.bank_verify(path)


def test_record(tmp_path):
    if subprocess.run("command -v valgrind", shell=True, capture_output=True).returncode:
        pytest.skip("needs valgrind")
    made = tmp_path / "a, b"
    workload = tierform.record(["touch", made], output=tmp_path / "app.profile")
    assert made.exists()
    assert workload.summary["pages"] == tierform.profile(tmp_path / "app.profile").summary["pages"]
    assert workload.summary["pages"] > 10


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("threshold", [1, math.inf], "1,inf"),
        ("threshold", range(0, 9, 4), "0,4,8"),
        ("threshold", range(8, 0, -4), "8,4"),
        ("threshold", numpy.arange(2.0), "0,1"),
        ("threshold", numpy.int8(3), "3"),
        ("mig", Fraction(1, 4), "0.25"),
        ("mig", numpy.array([0.1], numpy.float32), "0.1"),
        ("set", {"nvm_write_ns": 1e3}, "nvm_write_ns=1000"),
        ("define", {"cost": "min(dram_pages, 3)"}, "cost=min(dram_pages, 3)"),
        ("margins", numpy.False_, False),
    ],
)
def test_natural_values_mean_what_the_text_does(app, key, value, text):
    options = SIZES | {"policy": "probabilistic" if key == "mig" else None}
    assert list(app.sweep(**options, **{key: value})) == list(app.sweep(**options, **{key: text}))


def test_policies_and_devices_can_be_dictionaries(app, tmp_path):
    policy, devices = tmp_path / "mine.toml", tmp_path / "devices.toml"
    policy.write_text(
        'name = "mine"\n[parameters]\nhot = 2\n[fault]\nread = "nvm"\n'
        '[promote]\nread_threshold = "hot"\nwrite_threshold = inf\n'
    )
    devices.write_text("nvm_read_ns = 212.5\n")
    given = {
        "name": "mine",
        "parameters": {"hot": 2},
        "fault": {"read": "nvm"},
        "promote": {"read_threshold": "hot", "write_threshold": math.inf},
    }
    ours = app.eval(**SIZES, policy=given, devices={"nvm_read_ns": 212.5}, param={"hot": 5})
    assert ours == app.eval(**SIZES, policy=policy, devices=devices, param="hot=5")
    assert ours["hot"] == 5


def test_the_stubs_name_every_option():
    stubs = ast.parse(Path(tierform.__file__).with_name("_options.py").read_text())
    groups = {node.name: node for node in stubs.body if isinstance(node, ast.ClassDef)}

    def keys(name):
        own = {line.target.id for line in groups[name].body if isinstance(line, ast.AnnAssign)}
        return own.union(*(keys(base.id) for base in groups[name].bases if base.id in groups))

    commands = [name for name in [*tierform.__all__, "eval"] if name.islower()]
    for name in [*commands, "accesses", "export", "plot"]:
        options = dict(_native.options(name)).keys() - {"inputs", "file", "program"}
        assert keys(name.title().replace("_", "")) == options | {"progress"}, name


def test_every_command_is_there(printed):
    listed = printed("--help").split("Commands:\n")[1].split("\n\n")[0].splitlines()
    names = {line.split()[0].replace("-", "_") for line in listed if line[2] != " "}
    assert names - set(dir(tierform)) <= {"bank", "completions", "man", "help"}
    assert "page_size: The page size" in tierform.Workload.eval.__doc__
