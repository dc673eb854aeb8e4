"""What code refers to: globals, imports and files. Nothing here runs or imports the user's code."""

import dis
import functools
import importlib.machinery
import importlib.util
import os
import re
import sys
import sysconfig
import types
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

_MAX_FILE_BYTES = 1 << 26  # A larger file is known by its size and its time of change.
_LIBRARIES = (
    *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")),
    str(Path(__file__).parents[2]) + os.sep,  # Moorwise, however it is installed
    "<frozen",
)

Steps = list[tuple[str, Any]]


def is_users(thing: Any) -> bool:
    """Tell a function, class or module of the user's from one of an installed library."""
    if isinstance(thing, types.FunctionType):
        return not _is_library(thing.__code__.co_filename)
    name = thing.__name__ if isinstance(thing, types.ModuleType) else thing.__module__
    if name == "__main__":  # Under a profiler or debugger, that module is the tool's own.
        return True
    module = thing if isinstance(thing, types.ModuleType) else sys.modules.get(name)
    known = getattr(module, "__dict__", {})
    if place := known.get("__file__") or next(iter(known.get("__path__", ())), None):
        return not _is_library(place)
    return name.partition(".")[0] not in sys.stdlib_module_names


def _is_library(file: str) -> bool:
    return "site-packages" in file or "dist-packages" in file or file.startswith(_LIBRARIES)


@functools.lru_cache(maxsize=1024)
def steps(code: types.CodeType) -> Steps:
    """List the bytecode, nested code included, without line numbers or a set's arbitrary order."""
    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    found: Steps = [("arguments", arguments), ("handlers", code.co_exceptiontable)]
    for step in dis.get_instructions(code):
        argument = code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.argval
        if isinstance(argument, types.CodeType):
            found += steps(argument)
        elif isinstance(argument, frozenset):
            found.append((step.opname, tuple(sorted(argument, key=repr))))
        elif step.opname != "EXTENDED_ARG":
            found.append((step.opname, argument))
    return found


@functools.lru_cache(maxsize=256)
def steps_of_source(source: bytes) -> Steps:
    """List the bytecode of a module's text."""
    return steps(compile(source, "<module>", "exec", dont_inherit=True))


def globals_read(code: Steps, namespace: dict[str, Any]) -> dict[str, Any]:
    """Find the globals that code reads. Of a user's module, ``module.name`` reads only `name`."""
    found = {}
    for index, (operation, name) in enumerate(code):
        if operation in ("LOAD_GLOBAL", "LOAD_NAME") and name in namespace:
            value = namespace[name]
            while isinstance(value, types.ModuleType) and is_users(value):
                index += 1
                following, attribute = code[index]
                if following not in ("LOAD_ATTR", "LOAD_METHOD") or attribute not in vars(value):
                    break
                name, value = f"{name}.{attribute}", vars(value)[attribute]
            found[name] = value
    return found


def texts(code: Steps) -> Iterator[str]:
    """List the text constants of code."""
    for operation, argument in code:
        if operation == "LOAD_CONST":
            constants = argument if isinstance(argument, tuple) else [argument]
            yield from (constant for constant in constants if isinstance(constant, str))


def imports(code: Steps, package: str | None) -> Iterator[str]:
    """Name all that the import statements may load: ``from a.b import c`` gives a, a.b, a.b.c."""
    for index, (operation, name) in enumerate(code):
        if operation == "IMPORT_NAME":
            (_, level), (_, members) = code[index - 2 : index]
            parts = importlib.util.resolve_name("." * level + name, package).split(".")
            yield from (".".join(parts[: end + 1]) for end in range(len(parts)))
            yield from (".".join([*parts, member]) for member in members or ())


def module_file(name: str) -> Path | None:
    """Find the file of a user's module; None for a library's, or a name that a module defines.

    Raises
    ------
    ImportError
        If its top-level package is not on the path.
    """
    top, *inner = name.split(".")
    if (spec := importlib.util.find_spec(top)) is None:
        raise ImportError(top)
    files = [] if inner or not spec.has_location else [Path(spec.origin or "")]
    for folder in (spec.submodule_search_locations or ()) if inner else ():
        stem = Path(folder, *inner)
        files += [stem / "__init__.py"]
        files += [Path(f"{stem}{suffix}") for suffix in importlib.machinery.all_suffixes()]
    return next((file for file in files if not _is_library(str(file)) and file.is_file()), None)


def files_named(named: Collection[str]) -> Iterator[Path]:
    """Find the files that texts name: whole, as a word of a command, or within a named folder."""
    words = {word for text in named for word in text.split()}
    parts = {part for text in {*named, *words} for part in re.split(r"[/\\]", text)}
    # Unlike Path's methods, those of os.path take any text.
    yield from map(Path, filter(os.path.isfile, {*named, *words}))
    folders = list(map(Path, filter(os.path.isdir, named)))
    while folders:
        inside = [entry for entry in _entries(folders.pop()) if entry.name in parts]
        yield from filter(os.path.isfile, inside)
        folders += filter(os.path.isdir, inside)


def _entries(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:  # Such as the scratch folder of a call that has just ended.
        return []


def file_content(file: Path) -> bytes:
    """Give the bytes that identify a file."""
    status = file.stat()
    if status.st_size > _MAX_FILE_BYTES:
        return repr((status.st_size, status.st_mtime_ns)).encode()
    return file.read_bytes()
