"""The named parts of a function, class, module or other object, for its fingerprint."""

import contextlib
import copyreg
import functools
import io
import os
import pickle
import sys
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from moorwise._model.limit_states import sources
from moorwise._model.limit_states.sources import is_users

Parts = Iterable[tuple[object, Any]]


def unwrapped(value: Any) -> Any:
    """Give the function within a decorator's wrapper, if `value` is one."""
    with contextlib.suppress(Exception):
        return vars(value)["__wrapped__"]


def closure_parts(function: types.FunctionType) -> Parts:
    """List a function's closure, defaults and attributes."""
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # The variable has no value yet.
            yield name, cell.cell_contents
    yield from ((f"default {i}", value) for i, value in enumerate(function.__defaults__ or ()))
    yield from (function.__kwdefaults__ or {}).items()
    yield from sorted(vars(function).items())


def function_parts(function: types.FunctionType, code: sources.Steps) -> Parts:
    yield from closure_parts(function)
    for name, value in sources.globals_read(code, function.__globals__).items():
        yield name, value
        if name.endswith("__file__"):
            yield "folder", Path(value).parent


def class_parts(cls: type) -> Parts:
    yield "bases", (type(cls), *cls.__bases__)
    for name, member in sorted(vars(cls).items()):
        # Special names that hold no code are bookkeeping, except the fields' defaults.
        is_code = callable(member) or hasattr(type(member), "__get__")
        counts = is_code or not name.startswith("__") or name.endswith("_fields__")
        # The __hash__ that attrs writes holds a number that differs in each process.
        is_slot = type(member) in (types.MemberDescriptorType, types.GetSetDescriptorType)
        if counts and not is_slot and name not in ("__hash__", "_abc_impl"):
            yield name, member


def module_parts(module: types.ModuleType) -> Parts:
    for name, value in sorted(vars(module).items()):
        is_compiled = name == "__file__" and not str(value).endswith(".py")
        if is_compiled or name == "__getattr__" or not name.startswith("__"):
            yield name, value


def object_parts(value: Any) -> Parts:
    kind = type(value)
    if kind in (types.MethodType, staticmethod, classmethod):
        return [("method", value.__func__), ("self", getattr(value, "__self__", None))]
    if kind is property:
        return enumerate([value.fget, value.fset])
    if kind is functools.cached_property:
        return [("method", value.func)]
    if kind is np.lib.npyio.NpzFile:
        return [("file", os.fspath(value.zip.filename))]
    if issubclass(kind, io.IOBase) and hasattr(value, "name"):
        return [("file", os.fspath(value.name))]
    if is_users(kind):  # Its own way of pickling may leave attributes out.
        return (_reduced(value) | _attributes(object.__getstate__(value))).items()
    if wrapped := unwrapped(value):  # Beside its options, a wrapper holds only what it has cached.
        options = (item for item in sorted(vars(value).items()) if not item[0].startswith("_"))
        return [("wrapped", wrapped), *options]
    return _reduced(value).items()


def _reduced(value: Any) -> dict[str, Any]:
    """Take an object apart by the pickle protocol."""
    kind: Any = type(value)
    reducer = copyreg.dispatch_table.get(kind)
    reduced: Any = reducer(value) if reducer else kind.__reduce_ex__(value, 4)
    if isinstance(reduced, str):  # Pickled by name, which fails if the name does not lead to it.
        home = sys.modules.get(getattr(value, "__module__", None) or "builtins")
        return {"name": pickle.dumps(value, 4), "module": home}
    make, arguments, state, items, pairs = (*reduced, None, None, None)[:5]
    parts = {"(class)": kind, "(made by)": make, "(arguments)": arguments}
    contents = {"(items)": list(items or ()), "(pairs)": dict(pairs or ())}
    return parts | {name: held for name, held in contents.items() if held} | _attributes(state)


def _attributes(state: Any) -> dict[str, Any]:
    """Name the parts of a pickled state: a dict, a pair of them where there are slots, or other."""
    held = state if type(state) is tuple and len(state) == 2 else (state,)
    dicts = [dict(part) for part in held if type(part) is dict and set(map(type, part)) <= {str}]
    if len(dicts) < sum(part is not None for part in held):
        return {"(state)": state}
    return dict(sorted((item for part in dicts for item in part.items()), key=lambda item: item[0]))
