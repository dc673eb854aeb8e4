"""The project's own shape: its plugins, what they may import, and its public names."""

import ast
import importlib
import inspect
import re
import tomllib
from importlib import metadata
from pathlib import Path

import pytest

import moorwise

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PLUGINS = sorted(folder.name for folder in (ROOT / "plugins").glob("moorwise_*"))
TOOLKIT = [
    f"moorwise.{name}"
    for name in ("cli", "figures", "files", "parallel", "tables", "testing", "units")
]
PINNED = ROOT / "tests" / "public_api.txt"
RELEASED = ROOT / "tests" / "released_api.txt"


def test_folders_entry_points_and_contracts_name_the_same_plugins():
    entry_points = PROJECT["project"]["entry-points"]["moorwise"]
    linter = PROJECT["tool"]["importlinter"]
    contracts = {contract["type"]: contract for contract in linter["contracts"]}
    of_plugins = {p.removeprefix("moorwise_"): f"{p}.plugin" for p in PLUGINS}
    assert entry_points == of_plugins | {"core": "moorwise._builtin"}
    assert contracts["acyclic_siblings"]["ancestors"] == ["moorwise", *PLUGINS]
    assert linter["root_packages"] == ["moorwise", *PLUGINS]
    assert contracts["forbidden"]["forbidden_modules"] == PLUGINS
    assert contracts["independence"]["modules"] == PLUGINS
    assert {e.name: e.value for e in metadata.distribution("moorwise").entry_points}.items() >= (
        entry_points.items()
    )


def test_the_core_names_no_plugin():
    """The examples in its docstrings may."""
    for file in (ROOT / "core").rglob("*.py"):
        code = re.sub(r"(?m)^ *>>> .*$", "", file.read_text("utf-8"))
        assert [plugin for plugin in PLUGINS if plugin in code] == [], file


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_built_in_plugin_uses_only_what_a_third_party_may(plugin):
    allowed = {m: set(importlib.import_module(m).__all__) for m in ["moorwise", *TOOLKIT]}
    allowed["moorwise"] |= {module.removeprefix("moorwise.") for module in TOOLKIT}
    for file in (ROOT / "plugins" / plugin).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "moorwise":
                assert {name.name for name in node.names} <= allowed.get(node.module, set()), file
            if isinstance(node, ast.Import):
                assert not [name for name in node.names if name.name.startswith("moorwise.")], file


def arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""
    marked = [
        "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in parameters
        if p.name != "self" and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]
    return f"({', '.join(marked)})"


def methods(cls):
    """The public methods and properties of a class; for `Problem`, those of its base too."""
    return sorted(
        {
            name
            for owner in (cls.__mro__ if cls is moorwise.Problem else [cls])
            for name, value in vars(owner).items()
            if not name.startswith("_")
            and (inspect.isfunction(value) or isinstance(value, property | classmethod))
        }
    )


def python_names():
    for module in map(importlib.import_module, ["moorwise", *TOOLKIT, *PLUGINS]):
        for name in sorted(module.__all__):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            own = getattr(thing, "__module__", "").startswith("moorwise")
            is_called = own and thing is not moorwise.Decomposition  # Only a problem makes one.
            yield path + (arguments(thing) if is_called else "")
            if own and inspect.isclass(thing):
                for member in methods(thing):
                    yield f"{path}.{member}{arguments(getattr(thing, member))}"


def command_line(command, path="moorwise"):
    yield " ".join([path, *sorted(o for p in command.params for o in p.opts if o[0] == "-")])
    for name, inner in sorted(getattr(command, "commands", {}).items()):
        yield from command_line(inner, f"{path} {name}")


def public_api():
    """`*name` is by keyword only, and `name=` has a default."""
    from typer.main import get_command

    from moorwise.cli.app import build_app

    yield from python_names()
    yield from command_line(get_command(build_app()))
    registry = moorwise.installed()
    for what in ("components", "solvers", "distributions", "presets", "record_readers"):
        own = (n for n, by in registry.providers(what).items() if by.endswith("(moorwise)"))
        yield f"{what}: {' '.join(sorted(own))}"


def test_the_public_api_is_the_pinned_one():
    """To add to it, run this file as a script. Nothing that has been released may leave it."""
    assert list(public_api()) == PINNED.read_text("utf-8").splitlines()


def split(line):
    """A line's name, and what it offers: arguments, flags or kinds."""
    if line.startswith("moorwise ") or line == "moorwise":
        command, *flags = line.split(" -")
        return command, flags
    name, *offers = re.split(r"[(),: ]+", line.rstrip(")"))
    return name, [offer for offer in offers if offer]


def test_all_that_was_released_is_still_offered():
    """Positional arguments keep their places, and a new argument has a default."""
    today = dict(map(split, public_api()))
    for name, released in map(split, RELEASED.read_text("utf-8").splitlines()):
        offered = today[name]
        assert [each for each in released if not {each, f"{each}="} & {*offered}] == [], name
        if "." in name:
            before, now = (
                [a.rstrip("=") for a in each if a[0] != "*"] for each in (released, offered)
            )
            assert now[: len(before)] == before, name
            assert [a for a in offered if a not in released and a[-1] != "="] == [], name


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in public_api()), "utf-8")
