"""Digests of all that a function's result visibly depends on, to tell when it has changed.

An object of any type is taken apart as `pickle` would do it. One that cannot be is marked `UNSEEN`,
and never passed over.
"""

import functools
import hashlib
import io
import logging
import math
import os
import sys
import types
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from moorwise._model.limit_states import introspection, sources
from moorwise._model.limit_states.sources import is_users

UNSEEN = "unseen"
FILE, MODULE, KEYS = "file ", "module ", "(keys)"

_MAX_DEPTH = 150
_MAX_ITEMS = 200  # A longer container gets one digest, and not one for each item.
_MAX_ELEMENTS = 32  # The same, for an array.
_MAX_PARTS = 50_000  # Of one library object, so that a digest takes well under a second.
_MAX_NAME = 4096  # A longer text names no file.
_NUMBERS = frozenset({type(None), bool, int, float, complex, np.float64})
# Modules whose objects only hold the user's values, and those whose objects only make calls wait.
_CONTAINERS = ("builtins", "types", "collections", "functools", "argparse")
_LOCKS = ("_thread", "threading", "multiprocessing.synchronize")
_LOCK_NAMES = ("lock", "RLock", "Lock", "Semaphore", "BoundedSemaphore", "Event", "Barrier")
# Libraries whose objects pickle differently in each run, with addresses or the time.
_UNSTABLE = ("matplotlib", "openturns")
# With these, code reaches other code by a name that is made as it runs.
_DYNAMIC = ("eval", "exec", "globals", "__import__", "import_module", "run_path", "exec_module")

_Scope = tuple[int, str]  # The class, by id, and the module through which a value was reached.


def fingerprint(function: Callable[..., Any], *, without: Path | None = None) -> dict[str, str]:
    """Digest a function's code and what it reads, other than the file `without`.

    The keys are paths: ``function/settings/depth`` for a value, ``file deck.dat`` for a file, and
    ``module loads/DEPTH`` for a value in a module that the function imports, once that is loaded.
    The code of installed libraries is known by name alone. Comments and layout do not count.
    """
    walk = _Walk()
    walk.visit("function", function)
    walk.visit_imports()
    for file in set(sources.files_named(walk.texts)):
        try:
            if not (without and file.resolve() == without.resolve()):
                walk.digests[f"{FILE}{file}"] = digest(sources.file_content(file))
        except FileNotFoundError:
            pass  # Another call has just removed it.
        except OSError:
            walk.digests[f"{FILE}{file}"] = UNSEEN
    return walk.digests


def digest(content: object) -> str:
    """Hash bytes, or the `repr` of anything else."""
    data = content if isinstance(content, bytes) else ascii(content).encode()
    return hashlib.sha256(data).hexdigest()[:12]


class _Walk:
    def __init__(self) -> None:
        self.digests: dict[str, str] = {}
        self.texts: dict[str, None] = {}
        self._imports: list[str] = []
        self._seen: dict[tuple[_Scope, int], tuple[str, object]] = {}
        self._visits, self._limit, self._depth = 0, math.inf, 0

    def visit(
        self, path: str, value: Any, scope: _Scope = (0, ""), *, in_library: bool = False
    ) -> None:
        """Digest `value` and its parts, or mark it as unseen.

        A library's object is seen whole or not at all. One that holds a process, a connection or
        the like also holds numbers that differ in each run, and would never match again.
        """
        while path in self.digests:
            path += "'"
        records: list[dict[Any, Any]] = [self.digests, self.texts, self._seen]
        limit, sizes = self._limit, [len(record) for record in records]
        self._visits, self._depth = self._visits + 1, self._depth + 1
        try:
            if self._visits > limit or self._depth > _MAX_DEPTH:
                raise OverflowError
            self._take_apart(path, value, scope, in_library)
        except Exception:  # Taking an object apart runs its own code, which may raise anything.
            if in_library or self._visits > limit:
                raise
            for record, size in zip(records, sizes, strict=True):
                _shorten(record, size)
            self.digests[path], self._limit = UNSEEN, limit
            if wrapped := introspection.unwrapped(value):
                self.visit(f"{path}/wrapped", wrapped, scope)
        finally:
            self._limit, self._depth = limit, self._depth - 1

    def _take_apart(self, path: str, value: Any, scope: _Scope, in_library: bool) -> None:
        kind = type(value)
        if kind is str or issubclass(kind, os.PathLike):
            self._note_texts([os.fsdecode(value)])
        if (content := _whole(value, in_library)) is not None:
            self.digests[path] = digest(content)
            return
        is_code = issubclass(kind, types.FunctionType | type | types.ModuleType)
        # A worker gets the function's object, each class and each module separately. So what
        # those share here is not shared there, and sharing counts only within one scope.
        if kind is types.FunctionType:
            scope = scope[0], value.__module__
        elif is_code:
            scope = id(value), ""
        if kind not in (tuple, np.ndarray):
            first, _ = self._seen.setdefault((scope, id(value)), (path, value))
            if first != path:
                self.digests[path] = digest(first)
                return
        if is_users(value if is_code else kind):
            in_library = False
        elif kind.__module__.partition(".")[0] in _UNSTABLE:
            raise TypeError
        elif is_code or kind.__module__ not in _CONTAINERS:
            in_library = True
        if in_library or kind in (set, frozenset):
            self._limit = min(self._limit, self._visits + _MAX_PARTS)
        self.digests[path] = ""
        size = len(self.digests)
        fold = functools.partial(self._fold, path, scope, in_library)
        content, parts = self._split(path, value, fold)
        for name, part in parts:
            self.visit(f"{path}/{name}", part, scope, in_library=in_library)
        is_long = kind in (list, tuple, dict) and len(value) > _MAX_ITEMS
        self._collapse(path, content, size if is_long else len(self.digests))

    def _collapse(self, path: str, content: object, size: int) -> None:
        """Give `path` one digest, of `content` and of the digests after the first `size`."""
        inner = _shorten(self.digests, size)
        self.digests[path] = digest((content, [(key[len(path) :], part) for key, part in inner]))
        if any(part == UNSEEN for _, part in inner):
            self.digests[f"{path}/(part)"] = UNSEEN

    def _fold(self, path: str, scope: _Scope, in_library: bool, value: Any) -> str:
        """Name a key, or a member of a set, in a way that does not depend on the others."""
        if type(value) is str or type(value) in _NUMBERS:
            self._note_texts([str(value)])
            return value if type(value) is str and value.isidentifier() else repr(value)
        size, seen = len(self.digests), len(self._seen)
        self.visit(f"{path}/(key)", value, scope, in_library=in_library)
        _shorten(self._seen, seen)
        inner = _shorten(self.digests, size)
        if any(part == UNSEEN for _, part in inner):
            raise TypeError
        return digest([(key[len(path) :], part) for key, part in inner])

    def _split(
        self, path: str, value: Any, fold: Callable[[Any], str]
    ) -> tuple[object, introspection.Parts]:
        """Give what identifies a value apart from its parts, and those parts by name."""
        kind = type(value)
        if kind in (list, tuple):
            return (kind.__name__, len(value)), enumerate(tuple(value))
        if kind in (dict, types.MappingProxyType):
            items = [(fold(key), item) for key, item in list(value.items())]
            self.digests[f"{path}/{KEYS}"] = digest([name for name, _ in items])
            return kind.__name__, items
        if kind in (set, frozenset):
            return sorted(map(fold, list(value))), ()
        if kind is np.ndarray:
            elements = value.ravel().tolist()
            parts = [("elements", elements)] if len(elements) > _MAX_ITEMS else enumerate(elements)
            return (value.shape, value.dtype), parts
        if kind is types.FunctionType:
            if not is_users(value):
                return (value.__code__.co_name,), introspection.closure_parts(value)
            code = sources.steps(value.__code__)
            self._note_code(path, code, value.__globals__.get("__package__"))
            return code, introspection.function_parts(value, code)
        if issubclass(kind, type):
            return value.__name__, introspection.class_parts(value)
        if issubclass(kind, types.ModuleType):
            return "module", introspection.module_parts(value)
        return "object", introspection.object_parts(value)

    def _note_texts(self, texts: Iterable[str]) -> None:
        self.texts |= dict.fromkeys(text for text in texts if len(text) <= _MAX_NAME)

    def _note_code(self, path: str, code: sources.Steps, package: str | None) -> None:
        self._note_texts(sources.texts(code))
        self._imports += sources.imports(code, package)
        for operation, name in code:
            if operation.startswith("LOAD_") and operation != "LOAD_CONST" and name in _DYNAMIC:
                is_method = operation in ("LOAD_ATTR", "LOAD_METHOD") and name in ("eval", "exec")
                if not is_method:
                    self.digests[f"{path}/{name}()"] = UNSEEN

    def visit_imports(self) -> None:
        """Digest the user's modules that code imports as it runs, and those that they import."""
        done = set()
        for name in self._imports:  # The list grows as it is read.
            if name not in done:
                done.add(name)
                path = f"{FILE}of module {name}"
                try:
                    self._visit_import(path, name)
                except (ImportError, OSError, SyntaxError, ValueError):
                    self.digests[f"{FILE}of module {name.partition('.')[0]}"] = UNSEEN

    def _visit_import(self, path: str, name: str) -> None:
        if (file := sources.module_file(name)) is None:
            return
        content: object = sources.file_content(file)
        if file.suffix == ".py":
            content = code = sources.steps_of_source(file.read_bytes())
            self._note_code(
                path, code, name if file.stem == "__init__" else name.rpartition(".")[0]
            )
            self._note_texts(str(file.parent) for _, used in code if used == "__file__")
        self.digests[path] = digest(content)
        if name in sys.modules:
            self.visit(f"{MODULE}{name}", sys.modules[name])


def _shorten(record: dict[Any, Any], size: int) -> list[tuple[Any, Any]]:
    """Remove and return the entries after the first `size`."""
    return [record.popitem() for _ in range(len(record) - size)]


def _whole(value: Any, in_library: bool) -> object:
    """Give what identifies a value that is not taken apart, and None for any other."""
    kind = type(value)
    if kind in _NUMBERS or kind in (str, bytes) or issubclass(kind, np.dtype):
        return (value,)
    if issubclass(kind, os.PathLike) and not is_users(kind):
        return (os.fspath(value),)
    if (kind is np.ndarray or issubclass(kind, np.generic)) and value.dtype.kind not in "OT":
        if kind is not np.ndarray or value.size > _MAX_ELEMENTS:
            return repr((value.shape, value.dtype)).encode() + value.tobytes()
    elif kind in (list, tuple):
        return value if len(value) > _MAX_ITEMS and set(map(type, value)) <= _NUMBERS else None
    elif issubclass(kind, types.ModuleType):
        return None if is_users(value) else value.__name__
    elif issubclass(kind, type):
        return None if is_users(value) else (value.__module__, value.__qualname__)
    elif kind is types.FunctionType:
        module, name = value.__module__, value.__name__
        home = sys.modules.get(module)
        if home and not is_users(home) and vars(home).get(name) is value:
            return module, name
    elif kind.__module__.startswith("pandas") and hasattr(kind, "to_csv"):
        return value.to_csv(), value.attrs  # Its pickle varies with what it has cached.
    elif _holds_no_parameter(value, in_library):
        return "no parameter"
    return None


def _holds_no_parameter(value: Any, in_library: bool) -> bool:
    kind = type(value)
    if issubclass(kind, logging.Logger) or value is os.environ:
        return True
    if in_library:  # SciPy's distributions, for one, hold numpy's global generator.
        return kind is np.random.RandomState
    if issubclass(kind, io.IOBase):
        return "r" not in getattr(value, "mode", "r") or value in (sys.stdout, sys.stderr)
    return kind.__module__ in _LOCKS and kind.__name__ in _LOCK_NAMES
