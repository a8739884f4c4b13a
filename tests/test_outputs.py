"""Whatever happens, a folder holds the outputs of one compile, and keeps what is not rms's."""

import errno
import itertools
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from railmaint_dsl.outputs import Busy, Edition, guards
from railmaint_dsl.outputs.folder import MANIFEST, write_all

NAMES = ["results.json", "a.html", "b.pdf", "c.xlsx"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and links")


def edition(number, names=NAMES):
    data = b'{\n  "format_version": 1} %d' % number
    return Edition(dict.fromkeys(names, data), data, NAMES)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def editions_in(folder):
    return {name: int(data.split()[-1]) for name, data in contents(folder).items() if name in NAMES}


@pytest.fixture
def out(tmp_path):
    write_all(tmp_path, edition(1), [])
    (tmp_path / "mine.txt").write_text("keep")
    return tmp_path


@pytest.mark.parametrize(
    ("owner", "call", "error", "says"),
    [
        (os, "fsync", OSError(errno.ENOSPC, "No space left on device"), "no space"),
        (Path, "replace", PermissionError(errno.EACCES, "Permission denied"), "Excel"),
    ],
)
def test_a_full_disk_or_a_locked_file_at_any_step_changes_nothing(out, owner, call, error, says):
    (out / "c.xlsx").write_text("a planner's notes")
    before, real = contents(out), getattr(owner, call)
    for failing in itertools.count():
        calls = itertools.count()

        def flaky(*arguments, calls=calls, failing=failing):
            if next(calls) == failing:
                raise error
            return real(*arguments)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(owner, call, flaky)
            try:
                write_all(out, edition(2), [])
                break
            except OSError as raised:
                assert says in str(raised)
        assert contents(out) == before
    assert failing >= 5


_KILLED = """
import os, sys, pathlib
from railmaint_dsl.outputs import Edition
from railmaint_dsl.outputs.folder import write_all
folder, step, stop, *names = sys.argv[1:]
real, steps = os.replace, iter(range(99))
def replace(*paths):
    if next(steps) == int(step):
        os.kill(os.getpid(), int(stop))
    real(*paths)
os.replace = replace
data = b'{\\n  "format_version": 1} 2'
write_all(pathlib.Path(folder), Edition(dict.fromkeys(names, data), data, names), [])
"""


@posix
@pytest.mark.parametrize(
    ("stop", "step"), [("SIGTERM", 2), ("SIGINT", 6), *(("SIGKILL", step) for step in range(9))]
)
def test_a_kill_never_leaves_a_mixed_set_and_the_next_compile_tidies_up(out, stop, step):
    arguments = map(str, [out, step, int(signal.Signals[stop]), *NAMES])
    run = subprocess.run([sys.executable, "-c", _KILLED, *arguments], capture_output=True)
    assert run.returncode == -signal.Signals[stop]
    found = editions_in(out)
    assert set(found.values()) == {found["results.json"]}
    assert stop == "SIGKILL" or found == dict.fromkeys(NAMES, 2)
    assert write_all(out, edition(3), []).kept == {}
    assert set(contents(out)) == {*NAMES, MANIFEST, "mine.txt"}


def test_compiles_at_once_take_turns(out):
    def write(number):
        write_all(out, edition(number, NAMES[: 1 + number % 4]), [])
        with guards.locked(out):
            return editions_in(out)

    with ThreadPoolExecutor(4) as pool:
        seen = list(pool.map(write, range(2, 42)))
    assert all(len(set(each.values())) == 1 for each in seen)
    assert set(contents(out)) <= {*NAMES, MANIFEST, "mine.txt"}


def test_a_compile_does_not_wait_for_ever(out, monkeypatch):
    monkeypatch.setattr(guards, "WAIT_SECONDS", 0)
    with guards.locked(out), pytest.raises(Busy):
        write_all(out, edition(2), [])


def test_other_formats_stay_only_while_the_results_are_the_same(out):
    write_all(out, edition(1, ["a.html"]), [])
    assert editions_in(out) == dict.fromkeys(NAMES, 1)
    write_all(out, edition(2, ["results.json"]), [])
    assert set(contents(out)) == {"results.json", "mine.txt"}
    write_all(out, edition(2, ["b.pdf"]), [])
    assert editions_in(out) == {"results.json": 2, "b.pdf": 2}
    write_all(out, edition(3, ["a.html"]), [out / "results.json"])
    assert editions_in(out) == {"results.json": 2, "a.html": 3}


def test_a_file_that_rms_did_not_write_is_never_lost(command, folder):
    folder.spec("let a = 1")
    assert command("compile", "spec.rms", "--format", "csv,ics")[0] == 0
    for name in ("schedule.csv", "schedule.ics", "schedule.xlsx", "results.json"):
        folder.write(f"build/{name}", f"my {name}")
    folder.spec("let a = 2")
    status, _, err = command("compile", "spec.rms", "--format", "json,csv")
    assert (status, err.count("W601")) == (0, 3)
    assert (
        "schedule.ics is of an earlier compile"
        in command("compile", "spec.rms", "--format", "json,csv")[2]
    )
    mine = {
        n: d.decode() for n, d in contents(folder.path / "build").items() if d.startswith(b"my")
    }
    assert mine == {
        "schedule.kept-1.csv": "my schedule.csv",
        "results.kept-1.json": "my results.json",
        "schedule.ics": "my schedule.ics",
        "schedule.xlsx": "my schedule.xlsx",
    }


@posix
def test_a_planted_manifest_or_link_reaches_no_other_file(out):
    manifest = (out / MANIFEST).read_text()
    (out / "mine.txt").write_bytes((out / "a.html").read_bytes())
    (out / MANIFEST).write_text(manifest.replace("a.html", "mine.txt"))
    (out / "b.pdf").unlink()
    (out / "b.pdf").symlink_to("mine.txt")
    write_all(out, edition(2), [])
    assert (out / "mine.txt").read_bytes().endswith(b"1")
    assert editions_in(out) == dict.fromkeys(NAMES, 2)
