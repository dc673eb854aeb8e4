import functools
import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import interpolate, stats

import moorwise as mw
from known_problems import normals
from moorwise import parallel
from moorwise._model.limit_states.cache import Cache
from moorwise._model.limit_states.fingerprint import fingerprint
from moorwise_surrogate import Surrogate

POINTS = np.arange(6.0)[:, None]
MODEL, VOUCH = '{"model"', '{"same_model": true}'


@pytest.fixture
def file(tmp_path):
    return tmp_path / "runs.jsonl"


def margins(function, file, points=POINTS, **options):
    state = mw.FunctionLimitState(function, normals(1), cache=file, **options)
    return mw.Problem(state).probe(points).tolist()


def doubts(function, file):
    return Cache(file, function, ["x1"]).doubts()


def vouch(file):
    file.write_text(file.read_text() + VOUCH)  # With no line end, as an editor may leave it.


def rewrite_model_lines(file, rewrite):
    lines = file.read_text().splitlines()
    file.write_text("".join(f"{rewrite(s) if s.startswith(MODEL) else s}\n" for s in lines))


def counting(limit=3.0):
    calls = []

    def model(x1):
        calls.append(x1)
        return limit - x1

    return model, calls


@pytest.mark.parametrize(
    "solver", ["form", Surrogate(max_evaluations=20)], ids=["form", "surrogate"]
)
def test_a_repeated_study_makes_no_call(file, solver):
    model, calls = counting()
    first = mw.solve(mw.FunctionLimitState(model, normals(1), cache=file), solver=solver)
    assert 0 < len(calls) <= first.evaluations
    calls.clear()
    assert mw.solve(mw.FunctionLimitState(model, normals(1), cache=file), solver=solver) == first
    assert not calls


def test_an_interrupted_study_goes_on_where_it_stopped(file):
    calls = []

    def model(x1):
        calls.append(x1)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return 3 - x1

    with pytest.raises(KeyboardInterrupt):
        margins(model, file)
    assert margins(model, file) == [3, 2, 1, 0, -1, -2]
    assert calls == [0, 1, 2, 3, 3, 4, 5]


def test_a_line_that_was_cut_short_is_not_believed(file):
    model, calls = counting(100.125)
    expected = margins(model, file)
    file.write_bytes(file.read_bytes()[:-4])
    assert margins(model, file) == margins(model, file) == expected
    assert calls[6:] == [5]
    assert json.loads(file.read_text().splitlines()[-1]) == {"at": {"x1": 5.0}, "g": 95.125}


def test_nan_infinity_and_vectorised_functions(file):
    def model(x1):
        return np.log(x1[:] - 1)

    for _ in range(2):
        found = margins(model, file, POINTS[:3], vectorised=True)
        np.testing.assert_equal(found, [np.nan, -np.inf, 0])


@pytest.mark.parametrize(
    "content", [b"R,S\n1,2\n", b'{"a": 1}\n', b"\x00\xff", b"\n", b'{"moorwise_cache": 12}']
)
def test_an_unrelated_file_is_left_alone(file, content):
    file.write_bytes(content)
    with pytest.raises(mw.InputError, match="not a cache"):
        margins(lambda x1: pytest.fail("called"), file)
    assert file.read_bytes() == content


def test_a_file_that_cannot_be_written_is_refused_before_any_call(tmp_path):
    with pytest.raises(mw.InputError, match="cannot be written"):
        margins(lambda x1: pytest.fail("called"), tmp_path / "nowhere" / "runs.jsonl")
    with pytest.raises(mw.InputError, match="not a regular file"):
        margins(lambda x1: pytest.fail("called"), tmp_path)


def test_another_model_is_refused_until_the_user_vouches_for_it(file):
    margins(counting(3.0)[0], file)
    changed, calls = counting(4.0)
    with pytest.raises(mw.InputError, match="function/limit") as refusal:
        margins(changed, file)
    with pytest.raises(mw.InputError, match=r"a function of \['x1'\]"):
        mw.solve(mw.FunctionLimitState(lambda x1, x2: 1, normals(2), cache=file))
    assert VOUCH in str(refusal.value)
    vouch(file)
    assert margins(changed, file)[0] == 3
    assert not calls
    with pytest.raises(mw.InputError, match="function/limit"):
        margins(counting(5.0)[0], file)


@pytest.mark.parametrize("damage", [lambda line: line[:40], lambda line: ""], ids=["cut", "lost"])
def test_evaluations_whose_model_line_is_damaged_are_not_adopted(file, damage):
    margins(counting(3.0)[0], file)
    rewrite_model_lines(file, damage)
    changed = counting(4.0)[0]
    with pytest.raises(mw.InputError, match="damaged or missing"):
        margins(changed, file)
    vouch(file)
    assert margins(changed, file)[0] == 3


def test_damage_does_not_make_the_user_vouch_for_a_later_change(file):
    margins(counting(3.0)[0], file)
    vouch(file)
    margins(counting(3.0)[0], file)
    rewrite_model_lines(file, lambda line: line[:40])
    with pytest.raises(mw.InputError, match="damaged or missing"):
        margins(counting(4.0)[0], file)


def test_a_model_line_that_an_interruption_cut_short_is_written_again(file):
    margins(counting()[0], file)
    text = file.read_text()
    file.write_text(text[: text.index('{"model"') + 40])
    assert margins(counting(4.0)[0], file)[0] == 4


def test_a_change_in_what_calls_also_change_is_doubted_until_vouched_for(file):
    state = np.full(100, 3.0)

    def model(x1):
        state[1] = x1
        return state[0] - state[1]

    assert margins(model, file) == margins(model, file)
    assert not doubts(model, file)
    state[0] = 4
    margins(model, file, POINTS + 1)
    margins(model, file)  # The array is now as a call left it, but the file mixes two models.
    (doubt,) = doubts(model, file)
    assert isinstance(doubt, mw.Doubt)
    assert "function/state" in doubt
    vouch(file)
    margins(model, file)
    assert not doubts(model, file)


def test_a_call_outside_the_study_does_not_refuse_the_file(file):
    seen = {}

    def model(x1):
        return seen.setdefault(x1, 3 - x1)

    first = margins(model, file)
    model(0.5)
    assert margins(model, file) == first


def test_a_file_edited_while_a_call_runs_is_doubted(file, tmp_path):
    deck = tmp_path / "deck.txt"
    deck.write_text("3")

    def model(x1):
        if x1 == 2:
            deck.write_text("4")
        return float(deck.read_text()) - x1

    margins(model, file)
    (doubt,) = doubts(model, file)
    assert "deck.txt" in doubt
    vouch(file)
    margins(model, file)
    assert not doubts(model, file)


def test_a_function_whose_first_call_crashed_can_be_mended(file):
    with pytest.raises(KeyError):
        margins(lambda x1: {}[x1], file)
    assert margins(lambda x1: 3 - x1, file)[0] == 3


def test_a_change_after_the_limit_state_was_built(file):
    settings = {"calls": 0, "limit": 3}

    def model(x1):
        settings["calls"] += 1
        return settings["limit"] - x1

    problem = mw.Problem(mw.FunctionLimitState(model, normals(1), cache=file))
    problem.margin(POINTS)
    problem.margin(POINTS)
    settings["limit"] = 4
    with pytest.raises(mw.InputError, match=r"\(function/settings/limit\)"):
        problem.margin(POINTS)


def test_an_input_file_counts_and_a_scratch_file_does_not(file, tmp_path):
    deck, scratch = tmp_path / "deck.txt", tmp_path / "scratch.txt"
    deck.write_text("3")

    def model(x1):
        scratch.write_text(str(x1))
        return float(deck.read_text()) - x1

    assert margins(model, file) == margins(model, file)
    assert not doubts(model, file)
    deck.write_text("4")
    with pytest.raises(mw.InputError, match=r"\(file .*deck.txt\)"):
        margins(model, file)


CLASS = """
class M:
    def __init__(self): self.k = {}
    def part(self): return {}
    def __call__(self, x): return self.k * self.part()
"""


@pytest.mark.parametrize(
    "source",
    [
        "def model(x): return {} - x",
        "def model(x, k={}): return k - x",
        "K = {}\ndef model(x): return sum(K * v for v in [x])",
        "def part(): return {}\ndef model(x): return part() - x",
        "@functools.cache\ndef part(): return {}\ndef model(x): return part() - x",
        "K = np.array([{}])\ndef model(x): return K[0] - x",
        "K = pd.DataFrame([{}])\ndef model(x): return K.sum() - x",
        "K = interpolate.CubicSpline([0, 1], [0, {}])\ndef model(x): return K(x)",
        "K = stats.norm(loc={})\ndef model(x): return K.cdf(x)",
        "K = list(range(300)) + [{}]\ndef model(x): return K[-1] - x",
        "model = functools.partial(lambda x, k: k - x, k={})",
        CLASS.format("{}", 1) + "model = M()",
        CLASS.format(1, "{}") + "model = M().__call__",
    ],
)
def test_the_fingerprint_sees_a_change_but_not_a_comment(source):
    def of(text):
        names = {"__name__": "study", "np": np, "pd": pd, "functools": functools}
        names |= {"interpolate": interpolate, "stats": stats}
        exec(text, names)
        return fingerprint(names["model"])

    assert of(source.format(3)) == of("# A comment\n" + source.format(3)) != of(source.format(4))


def test_threads_share_a_file(file):
    model, calls = counting()
    points = np.arange(40.0)[:, None]
    with ThreadPoolExecutor(8) as pool, parallel.using(pool):
        assert margins(model, file, points) == margins(model, file, points) == [*(3 - points[:, 0])]
    assert len(calls) == 40
    assert not doubts(model, file)


def test_calls_that_are_running_raise_no_doubt(file, tmp_path):
    calls, scratch = [], tmp_path / "scratch.txt"

    def model(x1):
        calls.append(x1)
        scratch.write_text(f"running {x1}")
        time.sleep(0.01 * (len(calls) % 3))
        scratch.write_text(f"done {x1}")
        return 3 - x1

    for budget in (12, 20):
        calls.clear()
        state = mw.FunctionLimitState(model, normals(1), cache=file)
        with ThreadPoolExecutor(3) as pool:
            mw.solve(state, solver=Surrogate(max_evaluations=budget), executor=pool)
        assert not doubts(model, file)


def test_a_class_that_dask_has_sent_twice_is_the_same_model():
    cloudpickle = pytest.importorskip("cloudpickle")
    names = {"__name__": "__main__"}
    exec("K = [3]\nclass M:\n __slots__ = 'a',\n def g(self, x): return K[0] - x", names)
    model = names["M"]().g
    expected, sent = fingerprint(model), cloudpickle.dumps(model)
    first, second = cloudpickle.loads(sent), cloudpickle.loads(sent)
    assert fingerprint(first) == fingerprint(second) == expected


SCRIPT = """
import sys
import numpy as np
import moorwise as mw
from moorwise import parallel

MODES = {"surge", "sway", "heave"}

class Model:
    def __init__(self):
        self.modes = MODES  # One object here, and two in a worker.

    def __call__(self, x):
        with open("calls.txt", "a") as log:
            log.write("call\\n")
        return len(MODES & self.modes) - x if "yaw" not in {"a", "b"} else 0

if __name__ == "__main__":
    model = Model()
    state = mw.FunctionLimitState(model, {"x": mw.Normal(mean=0, std=1)}, cache="runs.jsonl")
    with parallel.processes(2) as pool, parallel.using(pool if sys.argv[1:] else None):
        print(mw.Problem(state).margin(np.arange(8.0)[:, None]))
    assert not state._cache.doubts()
"""


def test_worker_processes_fill_a_file_that_a_later_process_reads(tmp_path):
    (tmp_path / "study.py").write_text(SCRIPT)
    first, again = (
        subprocess.check_output([sys.executable, "study.py", *workers], cwd=tmp_path)
        for workers in (["workers"], [])
    )
    assert first == again
    assert (tmp_path / "calls.txt").read_text().count("call") == 8


def test_what_the_cache_cannot_check_is_a_doubt_in_the_result(file):
    handle = (value for value in [3])
    state = mw.FunctionLimitState(lambda x1: 3 * bool(handle) - x1, normals(1), cache=file)
    (doubt,) = mw.solve(state, solver="form").doubts
    assert "cannot check function/handle" in doubt
