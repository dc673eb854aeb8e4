"""Each model is studied in three processes: as written, again, and after `$` changes to 1.2."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec

import pytest

HELPER = "write('NAME.py', 'def t(x): return $ * x')\n"
PACKAGE = "write('NAME/__init__.py', ''); write('NAME/m.py', 'K = $')\n"
SYSTEM = """import moorpy
ms = moorpy.System(depth=100)
ms.setLineType(dnommm=120, material='chain', name='chain')
ms.addPoint(1, [-400, 0, -100]); ms.addPoint(1, [0, 0, -10])
ms.addLine(380 + 40 * $, 'chain', pointA=1, pointB=2)
ms.initialize()
def g(x):
    ms.pointList[1].setPosition([x, 0, -10]); ms.solveEquilibrium()
    return ms.lineList[0].TB"""


def holding(value, use, module="math"):
    return f"import {module}\nc = {value}\ndef g(x): return {use} * x"


def in_class(body, use, decorator=""):
    return f"import attrs, dataclasses\n{decorator}\nclass C:\n{body}\ndef g(x): return {use} * x"


REFUSED = {
    "vectorize": "@np.vectorize\ndef t(x): return $ * x\ndef g(x): return t(x)",
    "singledispatch": "@functools.singledispatch\ndef t(x): return $ * x\ndef g(x): return t(x)",
    "post_init": in_class(
        " a: float\n def __post_init__(s): s.k = $", "C(1).k", "@dataclasses.dataclass"
    ),
    "attrs": in_class(" k: float = $", "C().k", "@attrs.frozen"),
    "cached_property": in_class(" @functools.cached_property\n def k(s): return $", "C().k"),
    "getitem": in_class(" def __getitem__(s, k): return $", "C()[0]"),
    "getstate": in_class(" def __getstate__(s): return {}\nc = C(); c.k = $", "c.k"),
    "dict_subclass": "class C(dict): pass\n" + holding("C(k=$)", "c['k']"),
    "pydantic": "import pydantic\nclass C(pydantic.BaseModel): k: float = $\n"
    "def g(x): return C().k * x",
    "enum": "import enum\nclass E(enum.Enum): A = 1.0; B = 1.2\n" + holding("E($)", "c.value"),
    "function_attribute": "def g(x): return g.k * x\ng.k = $",
    "keyword": "def t(a=0, b=0): return a\nexec('def g(x): return t(%s=x)' % 'ab'[$ > 1])",
    "argument_order": "exec('def t(%s): return a' % ['a, b', 'b, a'][$ > 1])\n"
    "def g(x): return t(x, 1)",
    "key_order": holding("dict.fromkeys(sorted([1, 2], reverse=$ > 1))", "[*c][0]"),
    "import_inside": PACKAGE + "def g(x):\n from NAME import m\n return m.K * x",
    "import_of_import": PACKAGE + "write('NAME/n.py', 'from .m import K')\n"
    "def g(x):\n import NAME.n\n return NAME.n.K * x",
    "data_of_import": "write('NAME/k.txt', '$')\nwrite('NAME/__init__.py', 'import pathlib;"
    'K = float((pathlib.Path(__file__).parent / "k.txt").read_text())\')\n'
    "def g(x):\n import NAME\n return NAME.K * x",
    "module_attribute": HELPER + "import NAME, time\nNAME.START = time.time()\n"
    "def g(x): return NAME.t(x)",
    "module_as_argument": HELPER + "import NAME\ndef run(m, x): return m.t(x)\n"
    "def g(x): return run(NAME, x)",
    "configparser": holding(
        "configparser.ConfigParser(); c.read_string('[a]\\nk=$')",
        "c.getfloat('a', 'k')",
        "configparser",
    ),
    "chain_map": holding("collections.ChainMap({'k': $})", "c['k']", "collections"),
    "mapping_proxy": holding("types.MappingProxyType({'k': $})", "c['k']", "types"),
    "xml": holding(
        "E.ElementTree(E.fromstring('<a k=\"$\"/>'))",
        "float(c.getroot().get('k'))",
        "xml.etree.ElementTree as E",
    ),
    "pint": holding(
        "pint.UnitRegistry().Quantity(1, 'm' if $ == 1 else 'yard')", "c.to('m').m", "pint"
    ),
    "npz": "np.savez('p.npz', k=$)\n" + holding("np.load('p.npz')", "c['k']"),
    "scipy_distribution": holding("scipy.stats.norm($)", "c.mean()", "scipy.stats"),
    "moorwise_distribution": holding("moorwise.Normal(mean=$, std=1)", "c.mean", "moorwise"),
    "bound_builtin": holding("{'k': $}.get", "c('k')"),
    "set_of_objects": in_class(
        " k: float\nc = {C($), C(0)}", "max(v.k for v in c)", "@attrs.frozen"
    ),
    "moorpy": SYSTEM,
    "written_array": "p = np.array([$, 0])\ndef g(x):\n p[1] = x\n return p[0] * p[1]",
    "file_in_folder": "write('d/e/k.txt', '$')\n"
    + holding("Path('d')", "float((c / 'e' / 'k.txt').read_text())"),
    "file_in_command": "write('sim.sh', 'echo $')\n" + holding("'sh sim.sh'", "len(c)"),
    "names_its_cache": holding("{'k': $, 'cache': 'runs.jsonl'}", "c['k']"),
    "lock_and_log": "import logging, threading\nlog = open('log.txt', 'a')\n"
    "lock, logger = threading.Semaphore(2), logging.getLogger('a')\n"
    "def g(x):\n with lock: print(x, file=log); logger.debug(x)\n return $ * x",
}
# What calls change, or what a module holds once it is loaded.
DOUBTED_AFTER_A_CHANGE = {
    "long_written_array": "p = np.full(99, $)\ndef g(x):\n p[1] = x\n return p[0] * p[1]",
    "written_series": "import pandas\np = pandas.Series({'k': $, 'x': 0})\n"
    "def g(x):\n p['x'] = x\n return p['k'] * p['x']",
    "set_on_module": "write('NAME.py', 'K = 0')\nimport NAME\nNAME.K = $\n"
    "def g(x):\n import NAME\n return NAME.K * x",
}
ALWAYS_DOUBTED = {
    "database": holding(
        "sqlite3.connect(':memory:'); c.execute('create table t as select $')",
        "c.execute('select * from t').fetchone()[0]",
        "sqlite3",
    ),
    "frompyfunc": holding("np.frompyfunc(lambda v: $, 1, 1)", "c(0)"),
    "process": holding("subprocess.Popen(['true']); c.wait()", "c.returncode", "subprocess"),
    "pointer": holding("ctypes.pointer(ctypes.c_double($))", "c[0]", "ctypes"),
    "in_long_list": holding("[0] * 300 + [(v for v in [$])]", "len(c)"),
    "figure": holding("matplotlib.figure.Figure(dpi=$)", "c.dpi", "matplotlib.figure"),
    "eval": "K = $\ndef g(x): return eval('K') * x",
    "import_module": HELPER + holding("'NAME'", "importlib.import_module(c).t(1)", "importlib"),
    "path_set_by_call": "write('d/NAME.py', 'K = $')\nimport sys\n"
    "def g(x):\n sys.path.append(str(Path('d').resolve()))\n import NAME\n return NAME.K * x",
}
if not find_spec("pydantic"):
    del REFUSED["pydantic"]
if not find_spec("moorpy"):
    del REFUSED["moorpy"]
if sys.platform == "win32":
    del ALWAYS_DOUBTED["process"]
MODELS = REFUSED | DOUBTED_AFTER_A_CHANGE | ALWAYS_DOUBTED

DRIVER = """
import functools, importlib, json, os, sys
from pathlib import Path
import numpy as np
import moorwise as mw
from moorwise._model.limit_states.cache import Cache

def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    importlib.invalidate_caches()

root, outcomes = Path.cwd(), {}
for name, source in json.load(sys.stdin).items():
    (folder := root / name / "study").mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    sys.path.insert(0, str(folder))
    names = dict(__name__="__main__", np=np, functools=functools, Path=Path, write=write)
    exec(source.replace("NAME", "my_" + name).replace("$", sys.argv[1]), names)
    cache = Cache(folder / "runs.jsonl", names["g"], ["x"])
    try:
        cache.margins({"x": np.arange(3.0)}, 3, vectorised=False)
        outcome = "doubted" if cache.doubts() else "trusted"
    except mw.InputError:
        outcome = "refused"
    outcomes[name] = outcome, Path("runs.jsonl").read_text().count('{"at"')
print(json.dumps(outcomes))
"""


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studies")
    runs = [
        subprocess.check_output(
            [sys.executable, "-B", "-c", DRIVER, value],
            input=json.dumps(MODELS),
            text=True,
            cwd=folder,
            env=os.environ | {"PYTHONHASHSEED": "random"},
        )
        for value in ("1.0", "1.0", "1.2")
    ]
    found = [json.loads(run.splitlines()[-1]) for run in runs]
    assert {calls for run in found for _, calls in run.values()} == {3}
    return {name: [run[name][0] for run in found] for name in MODELS}


@pytest.mark.parametrize("name", REFUSED)
def test_a_change_is_refused_and_a_repeat_is_not(outcomes, name):
    if name == "singledispatch":  # Its table of types cannot be read, but the function can.
        assert outcomes[name] == ["doubted", "doubted", "refused"]
    else:
        assert outcomes[name] == ["trusted", "trusted", "refused"]


@pytest.mark.parametrize("name", DOUBTED_AFTER_A_CHANGE)
def test_a_change_that_may_be_harmless_is_doubted(outcomes, name):
    assert outcomes[name] == ["trusted", "trusted", "doubted"]


@pytest.mark.parametrize("name", ALWAYS_DOUBTED)
def test_what_cannot_be_read_is_doubted_and_a_repeat_is_not_refused(outcomes, name):
    assert outcomes[name][:2] == ["doubted", "doubted"]
    assert outcomes[name][2] != "trusted"
