import subprocess
import sys

import attrs
import pytest

import moorwise as mw
import moorwise_mooring.plugin
from cases import CHAIN

GOOD = """
import moorwise
@moorwise.hookimpl
def register_components():
    return {"%s": int}
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make a package look installed, with an entry point named like a built-in's."""

    def install(package, source):
        (tmp_path / f"{package}.py").write_text(source)
        info = tmp_path / f"{package}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[moorwise]\nchain = {package}\n")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.delitem(sys.modules, package, raising=False)

    return install


def test_an_entry_point_with_a_name_already_taken_still_loads(install):
    install("acme", GOOD % "widget")
    registry = mw.Registry()
    assert {"widget", "chain"} <= registry.offered("components").keys()
    assert registry.versions["acme"] == "1.0"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import nowhere_to_be_found", "ModuleNotFoundError"),
        ("raise SystemExit(1)", "SystemExit"),
        ("MOORWISE_API = 2" + GOOD % "widget", "needs plugin API 2"),
        ((GOOD % "widget").replace("components", "componets"), "mean 'register_components'"),
        ((GOOD % "widget").replace("@moorwise.hookimpl", ""), "lacks the @moorwise.hookimpl"),
        ((GOOD % "widget").replace("int}", "1 / 0}"), "ZeroDivisionError"),
    ],
)
def test_a_broken_plugin_is_skipped_with_a_warning_that_names_it(install, source, words):
    install("acme", source)
    with pytest.warns(mw.PluginWarning, match=f"acme.*{words}"):
        kinds = mw.Registry().offered("components")
    assert "chain" in kinds
    assert "widget" not in kinds


def test_a_class_given_by_its_path_is_imported_only_when_its_kind_is_used():
    script = (
        "import sys, moorwise; moorwise.Case(sys.argv[1]); "
        "print(*(m in sys.modules for m in ['moorwise_chain.chain', 'moorwise_wire.wire']))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, CHAIN]).split() == [
        b"True",
        b"False",
    ]


def test_a_class_that_cannot_be_imported_is_an_error_only_for_its_own_kind(install):
    install("acme", (GOOD % "widget").replace("int}", '"nowhere:Widget", "gadget": int}'))
    registry = mw.Registry()
    with pytest.raises(mw.InputError, match=r"acme.*could not load 'widget': ModuleNotFound"):
        registry.find("components", "widget")
    with pytest.warns(mw.PluginWarning, match=r"acme.*'widget': ModuleNotFound"):
        kinds = registry.offered("components")
    assert ("widget" in kinds, kinds["gadget"], kinds["chain"].__name__) == (False, int, "Chain")


def test_two_plugins_claiming_one_kind_are_both_named(install):
    install("acme", GOOD % "chain")
    with pytest.raises(mw.InputError, match="'chain' is claimed") as raised:
        mw.Registry().offered("components")
    assert "acme" in str(raised.value)
    assert "moorwise_chain" in str(raised.value)


@pytest.mark.parametrize("kind", ["inspection", "crack", "mooring"])
def test_a_plugin_keeps_a_kind_that_was_built_in_after_the_first_release(install, kind):
    install("acme", GOOD % kind)
    registry = mw.Registry()
    assert mw.Case(CHAIN, registry=registry).limit_states.keys() == {"chain_break"}
    with pytest.warns(mw.PluginWarning, match=f"'{kind}' comes from acme .* hides"):
        assert registry.find("components", kind) is int


def test_a_script_keeps_such_a_kind_too():
    assert mw.Registry(components={"crack": int}).offered("components")["crack"] is int


def test_two_third_parties_may_not_share_such_a_kind(install):
    install("acme", GOOD % "crack")
    with pytest.raises(mw.InputError, match=r"claimed by both acme .* and this program"):
        mw.Registry(components={"crack": float}).offered("components")


def test_auto_does_not_take_a_third_partys_surrogate_for_its_own():
    class Solvers:
        @mw.hookimpl
        def register_solvers(self):
            return {"surrogate": int}

    case = mw.Case(f"{CHAIN}\n[solver]\nmax_evaluations = 300", registry=mw.Registry(Solvers()))
    assert "Gaussian process" not in mw.run(case)["chain_break"].method


def test_a_module_that_two_packages_install_is_named():
    with pytest.raises(mw.InputError, match=r"in use already, as moorwise_mooring\.plugin"):
        mw.Registry(moorwise_mooring.plugin)


@attrs.frozen
class Bar:
    mbl: mw.Real = mw.quantity("kN", doc="Strength")

    def strength(self, x, age):
        return x[self.mbl]


class Doubled(mw.Distribution):
    def __init__(self, mean):
        self.centre = mean

    def from_normal(self, u):
        return self.centre + 2 * u

    def to_normal(self, x):
        return (x - self.centre) / 2


class Script:
    @mw.hookimpl
    def register_distributions(self):
        return {"doubled": Doubled}


def test_a_script_registers_without_packaging():
    text = CHAIN.replace('"chain"', '"bar"')
    text = text.replace('"fos * 10393"', '{ distribution = "doubled", mean = "17 MN" }')
    case = mw.Case(text, registry=mw.Registry(Script(), components={"bar": Bar}))
    assert mw.run(case, solver="form")["chain_break"].details[
        "strength_in_last_year"
    ] == pytest.approx(17000)
    assert "bar" not in mw.installed().offered("components")


@pytest.mark.parametrize(
    ("work", "light"),
    [
        ("main(['--help'])", "numpy scipy pandas pint matplotlib rich"),
        ("main(['fit', '--help'])", "numpy scipy pandas pint matplotlib rich"),
        ("main(['run', 'case.toml'])", "scipy.stats scipy.optimize pandas pint matplotlib"),
        (
            "(main(['example', 'mooring-line']) or main(['run', 'mooring-line.toml', '--json']))",
            "scipy.stats scipy.optimize pandas pint matplotlib moorwise.tables._read",
        ),
    ],
)
def test_start_up_loads_nothing_heavy(tmp_path, work, light):
    (tmp_path / "case.toml").write_text(CHAIN)
    script = (
        f"import sys; from moorwise.cli.app import main; assert not {work}; print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True
    )
    assert not set(done.stdout.decode(errors="replace").split()) & set(light.split())
