"""Forks change no digit and no error, and leave no process behind.

Each test runs a program of its own, since only a process with one thread may fork.
"""

import json
import os
import signal
import subprocess
import sys

import pytest

from cases import LINEAR

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks are used only on Linux")

TASKS = """
import json, os, signal, sys, time
from moorwise._base.forking import computed_ahead
parent, (started, start) = os.getpid(), os.pipe()

def on_both_sides(in_fork):
    "Make two tasks, of which the parent's waits until the fork has taken the other."
    def task():
        if os.getpid() == parent:
            return os.read(started, 1).decode()
        os.write(start, b"p")
        return in_fork()
    return {"a": task, "b": task}
"""
COUNTING_FORKS = """
import os, sys
from moorwise.cli.app import main
os.sched_getaffinity = lambda _: {0, 1, 2}
os.register_at_fork(after_in_parent=lambda: print("forked", file=sys.stderr))
%s
sys.exit(%s)
"""
CASE = f"""{LINEAR}
[limit_states.worn]
kind = "formula"
g = "R - S - 0.2 * age"
years = 5
[limit_states.third]
kind = "formula"
g = "R - 1.2 * S"
"""


def python(script, *arguments, **options):
    command = [sys.executable, "-c", script, *arguments]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        command, capture_output=True, text=True, timeout=120, env=environment, **options
    )


def ahead(tasks):
    done = python(f"{TASKS}\nprint(json.dumps(computed_ahead({tasks}, 2)))")
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.fixture
def program(tmp_path):
    def run(*arguments, case=CASE, before="", call="main()"):
        (tmp_path / "case.toml").write_text(case)
        done = python(COUNTING_FORKS % (before, call), *arguments, "case.toml", cwd=tmp_path)
        forks = done.stderr.count("forked\n")
        return forks, (done.returncode, done.stdout, done.stderr.replace("forked\n", ""))

    return run


def test_every_task_is_done_under_its_own_name():
    squares = ahead("{str(k): lambda k=k: k * k for k in range(500)}")
    assert squares == {str(k): k * k for k in range(500)}


def test_a_fork_shares_the_work():
    assert sorted(ahead("on_both_sides(lambda: 'f')").values()) == ["f", "p"]


@pytest.mark.parametrize("mishap", ["1 / 0", "os.kill(os.getpid(), signal.SIGKILL)"])
def test_what_fails_in_a_fork_is_left_out(mishap):
    assert list(ahead(f"on_both_sides(lambda: {mishap})").values()) == ["p"]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_fork_ends_with_its_parent(ending):
    # The output is not closed, and so `python` does not return, until the fork has ended too.
    task = f"lambda: (os.kill(parent, {ending:d}), time.sleep(600))"
    handler = "signal.signal(signal.SIGINT, signal.default_int_handler)"
    done = python(f"{TASKS}\n{handler}\ncomputed_ahead(on_both_sides({task}), 2)")
    assert done.returncode == -ending


def test_an_interrupt_at_the_instant_of_the_fork_is_not_lost():
    hook = "os.register_at_fork(after_in_parent=lambda: os.kill(parent, signal.SIGINT))"
    handler = "signal.signal(signal.SIGINT, signal.default_int_handler)"
    done = python(f"{TASKS}\n{handler}\n{hook}\ncomputed_ahead({{'a': int, 'b': int}}, 2)")
    assert done.returncode == -signal.SIGINT


@pytest.mark.parametrize("command", ["run", "life"])
def test_the_output_is_that_of_one_process(program, command):
    forks, output = program(command, "--json")
    assert (forks, output[0]) == (2, 0)
    assert program(command, "--json", "--workers", "1") == (0, output)


def test_an_error_is_that_of_one_process(program):
    case = CASE.replace("R - 1.2 * S", "sqrt(R - 20)").replace("R - S - 0.2", "log(R - 20) - 0.2")
    forks, output = program("run", case=case)
    assert (forks, output[0] > 0, "limit_states.worn" in output[2]) == (2, True, True)
    assert program("run", "--workers", "1", case=case) == (0, output)


@pytest.mark.parametrize(
    "options",
    [
        {"call": "main(sys.argv[1:])"},
        {"before": "sys.argv.insert(1, '--verbose')"},
        {"before": "import threading as t; t.Thread(target=t.Event().wait, daemon=True).start()"},
        {"before": "import moorwise; moorwise.Normal.__module__ = 'acme'"},
    ],
    ids=["called from Python", "verbose", "another thread", "a third party's code"],
)
def test_there_is_no_fork_where_it_could_do_harm(program, options):
    forks, (status, _, _) = program("run", **options)
    assert (forks, status) == (0, 0)
