"""Keep the evaluations of a costly function in a file, so that none is paid for twice.

The file is JSON Lines, and is only ever appended to, a whole line in one write. So processes can
share it, and a line that an interruption cut short does not parse and is passed over:

    {"moorwise_cache": 1}
    {"found": {"function/log": "52d7...", ...}}
    {"calling": "c41a..."}
    {"called": "c41a...", "changed": ["function/log"], "left": {"function/log": "9b0e..."}}
    {"model": {"function": "3f1c...", ...}, "arguments": ["R", "S"]}
    {"at": {"R": 20.0, "S": 10.0}, "g": 10.0}
    {"unexplained": ["function/log"]}
    {"same_model": true}

A difference from the model's digests refuses the file, unless it is in something that calls
change. That must be as the first call found it, or as some call left it, or else it is unexplained
and the result has a doubt. It can be judged only while none of this study's calls is running, on
any worker, so calls sign in and out. The last line is the user's, to vouch for all above it.
"""

import functools
import json
import os
import threading
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moorwise import parallel
from moorwise._base.arrays import Array
from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError
from moorwise._model.limit_states import calling
from moorwise._model.limit_states.fingerprint import FILE, KEYS, MODULE, UNSEEN, digest, fingerprint
from moorwise.files import check_input

_MARK = "moorwise_cache"
_FORMAT = 1
_HEADING = json.dumps({_MARK: _FORMAT}).encode()
_MAX_BYTES = 1 << 28
_MAX_CHANGES_LISTED = 5
_VOUCH = 'add the line {"same_model": true} at its end'

_Key = tuple[float, ...]
_Digests = Mapping[str, str]


@attrs.define
class _Contents:
    """What a file holds, up to the byte `offset`."""

    offset: int = 0
    model: dict[str, str] | None = None
    has_lost_model: bool = False
    calls_begun: int = 0
    calls_ended: int = 0
    changed_by_calls: frozenset[str] = frozenset()
    found: set[tuple[str, str]] = attrs.Factory(set)
    left: set[tuple[str, str]] = attrs.Factory(set)
    unexplained: frozenset[str] = frozenset()
    margins: dict[_Key, float] = attrs.Factory(dict)


class Cache:
    """The file of one function's evaluations. It is refused to any other function."""

    def __init__(
        self, path: Path, function: calling.Function, arguments: Iterable[str], study: str = ""
    ) -> None:
        self._study = study or uuid.uuid4().hex[:12]
        self._path, self._function, self._arguments = path, function, sorted(arguments)
        self._contents, self._lock = _Contents(), threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """Send a worker the name of the file, and not its contents."""
        return Cache, (self._path, self._function, self._arguments, self._study)

    def margins(self, columns: Mapping[str, Array], count: int, *, vectorised: bool) -> Array:
        """Give g at each point: from the file, or else from the function, and then kept."""
        contents = self._read(afresh=True)  # The user may have edited it.
        if not contents.offset:
            self._append({_MARK: _FORMAT})  # Learn before any call if it cannot be written.
        known = dict(contents.margins)
        self._check()
        points = [calling.point_in(columns, row) for row in range(count)]
        keys = [self._key(point) for point in points]
        new = {key: point for key, point in zip(keys, points, strict=True) if key not in known}
        evaluate = functools.partial(self._evaluate, vectorised=vectorised)
        known.update(zip(new, parallel.each(evaluate, new.values()), strict=True))
        return np.array([known[key] for key in keys])

    def doubts(self) -> list[Doubt]:
        """Say what could have changed since the evaluations were kept, without being noticed."""
        contents, doubts = self._read(afresh=True), []
        if not contents.model:
            return []
        digests = [*contents.model.items(), *self._fingerprint().items()]
        if unseen := {path for path, value in digests if value == UNSEEN}:
            doubts.append(
                f"cannot check {_listed(unseen)}; if that has changed since the file was begun, "
                "the kept evaluations are wrong, so name a new file"
            )
        # Calls rewrite a scratch file again and again. One change is more likely the user's edit.
        left = [name for name, _ in contents.left if name.startswith(FILE)]
        altered = {name for name, state in contents.left - contents.found if state}
        edited = {name for name in altered & contents.model.keys() if left.count(name) == 1}
        if changed := contents.unexplained | (edited if len(contents.margins) > 1 else set()):
            doubts.append(
                f"was kept across a change in {_listed(changed)} that the function's own calls do "
                f"not explain; name a new file or, if that cannot alter any result, {_VOUCH}"
            )
        return [Doubt(f"the cache {self._path.name} {doubt}") for doubt in doubts]

    def _fingerprint(self) -> dict[str, str]:
        return fingerprint(self._function, without=self._path)

    def _evaluate(self, point: calling.Point, *, vectorised: bool) -> float:
        before, contents = self._fingerprint(), self._read()
        # A function that has been seen to change nothing need not sign in.
        study = self._study if contents.left or not contents.model else None
        if study:
            self._append({"calling": study})
        try:
            g = calling.at_point(self._function, point, vectorised=vectorised)
        finally:
            if (after := self._fingerprint()) != before or study:
                earlier, later = _states(before), _states(after)
                left = {name: later.get(name, "") for name, _ in earlier.items() ^ later.items()}
                changed = self._differences(before, after)
                self._append({"called": study, "changed": changed, "left": left})
        # Only now, so that a function whose first call crashed can be mended.
        self._claim(before)
        self._append({"at": dict(zip(self._arguments, self._key(point), strict=True)), "g": g})
        return g

    def _key(self, point: Mapping[str, Any]) -> _Key:
        return tuple(float(point[name]) for name in self._arguments)

    def _differences(self, first: _Digests, second: _Digests) -> list[str]:
        """List the outermost paths whose digests differ, other than in what calls change."""
        paths = {path for path, _ in first.items() ^ second.items()}
        by_calls = self._read().changed_by_calls

        def counts(path: str) -> bool:
            is_new_entry = (path in first) != (path in second)
            if is_new_entry and f"{path.rpartition('/')[0]}/{KEYS}" in by_calls:
                return False
            outer = set(_outer(path))
            return path not in by_calls and outer.isdisjoint(by_calls) and outer.isdisjoint(paths)

        # Whether a module is loaded yet is chance. Its file counts, and `_states` has its values.
        return sorted(path for path in paths if counts(path) and not path.startswith(MODULE))

    def _claim(self, model: _Digests) -> None:
        """Record that the file is this model's, or refuse if it is another's."""
        contents = self._read()
        if contents.has_lost_model:
            raise InputError(
                "holds evaluations, but the line that says of which function is damaged or "
                f"missing. Name another file. Or, if they are this function's, {_VOUCH}",
                file=self._path,
            )
        if not contents.model:
            self._append({"model": model, "arguments": self._arguments})
        if changed := self._differences(self._read().model or {}, model):
            raise InputError(
                "holds the evaluations of another function, or of this one before a change "
                f"({_listed(changed)}). Name another file. Or, if the change cannot alter any "
                f"result, {_VOUCH}",
                file=self._path,
            )

    def _check(self) -> None:
        """Refuse a changed model; record what is neither as it was found nor as a call left it."""
        ended = self._read().calls_ended
        model, contents = self._fingerprint(), self._read()
        is_at_rest = contents.calls_begun <= ended
        if contents.margins or contents.model:
            self._claim(model)
            contents = self._read()
            known = contents.found | contents.left
            strange = {name for name, _ in _states(model).items() - known} - contents.unexplained
            if strange and is_at_rest:
                self._append({"unexplained": sorted(strange)})
        elif is_at_rest:
            self._append({"found": _states(model)})

    def _read(self, *, afresh: bool = False) -> _Contents:
        """Take in the lines that have been added since the last reading."""
        with self._lock:
            contents = _Contents() if afresh else self._contents
            data = self._bytes_from(contents.offset)
            if data and not contents.offset and not data.startswith(_HEADING):
                raise InputError(
                    "is not a cache of evaluations that this version of Moorwise can read, and is "
                    "left as it is; name a new file",
                    file=self._path,
                )
            lines, line_end, last = data.rpartition(b"\n")
            for line in filter(bytes.strip, lines.splitlines()):
                self._take(_parsed(line), contents)
            if entry := _parsed(last):  # An editor may leave the last line without its end.
                self._take(entry, contents)
            contents.offset += len(lines + line_end)
            self._contents = contents
            return contents

    def _bytes_from(self, offset: int) -> bytes:
        try:
            if not self._path.exists():
                return b""
            with check_input(self._path, max_bytes=_MAX_BYTES).open("rb") as stream:
                stream.seek(offset)
                return stream.read()
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", file=self._path) from None

    def _take(self, entry: Mapping[str, Any], contents: _Contents) -> None:
        match entry:
            case {"model": dict(model), "arguments": arguments} if model:
                if arguments != self._arguments:
                    raise InputError(
                        f"holds the evaluations of a function of {arguments}, not of "
                        f"{self._arguments}; name another file",
                        file=self._path,
                    )
                # The first decides, since workers that finish together may each write one.
                if not contents.model:
                    contents.model = dict(_pairs(model))
                    contents.found |= _pairs(_states(contents.model))
            case {"found": dict(found)} if not contents.model:
                contents.found = _pairs(found)
            case {"calling": study}:
                contents.calls_begun += study == self._study
            case {"called": study, "changed": list(paths), "left": dict(left)}:
                contents.calls_ended += study == self._study
                contents.changed_by_calls |= set(map(str, paths))
                contents.left |= _pairs(left)
            case {"unexplained": list(names)}:
                contents.unexplained |= set(map(str, names))
            case {"same_model": True}:
                contents.model, contents.has_lost_model = None, False
                contents.unexplained = frozenset()
            case {"at": dict(point), "g": float(g) | int(g)} if sorted(point) == self._arguments:
                if all(isinstance(value, float | int) for value in point.values()):
                    contents.margins[self._key(point)] = float(g)
                    contents.has_lost_model |= not contents.model
            case _:  # It may have been the model's line, for evaluations that were vouched for.
                contents.has_lost_model |= bool(contents.margins) and not contents.model

    def _append(self, entry: Mapping[str, Any]) -> None:
        line = json.dumps(entry).encode() + b"\n"
        try:
            with self._path.open("a+b", buffering=0) as stream:
                if size := stream.seek(0, os.SEEK_END):
                    stream.seek(size - 1)
                    if stream.read(1) != b"\n":  # The last line was cut short.
                        line = b"\n" + line
                stream.write(line)
                os.fsync(stream.fileno())
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", file=self._path) from None


def _outer(path: str) -> Iterator[str]:
    """List the paths that hold this one."""
    while path := path.rpartition("/")[0]:
        yield path


def _states(model: _Digests) -> dict[str, str]:
    """Give one digest for each file, and one for each value that the function itself refers to."""
    groups = defaultdict(list)
    for path, value in sorted(model.items()):
        name = path if path.startswith(FILE) else "/".join(path.split("/")[:2])
        groups[name].append((path, value))
    return {name: digest(group) for name, group in groups.items()}


def _pairs(digests: Mapping[str, Any]) -> set[tuple[str, str]]:
    return {(name, str(value)) for name, value in digests.items()}


def _listed(paths: Iterable[str]) -> str:
    return ", ".join(sorted(paths)[:_MAX_CHANGES_LISTED])


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}
