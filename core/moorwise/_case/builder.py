"""Turn a case's document into variables, components and correlations."""

import keyword
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from moorwise._base.errors import InputError, located, unknown
from moorwise._case.document import COMPONENT_TABLES, MAX_NESTING, Document
from moorwise._model.copying import MOST_COPIES, copies, copy_correlations, recording_copies
from moorwise._model.evidence import Evidence
from moorwise._model.fields import Spec, check_keys, declared, inputs
from moorwise._model.interfaces import Capacity, LimitState, Load
from moorwise._model.inventory import Inventory
from moorwise._plugins.registry import Registry
from moorwise._variables.expression import FUNCTIONS
from moorwise._variables.identity import alias, mark_named, mark_observed, source_of
from moorwise._variables.nataf import Correlation, attach, cholesky_factor
from moorwise._variables.notation import ANY_UNIT, Measured, Notation
from moorwise._variables.real import Age, is_fixed

_TOO_LONG = (
    f"is in a chain of more than {MAX_NESTING} names that each depend on the next; "
    "join some of them into one formula"
)
_DATE = re.compile(r"(19|20)\d\d-(0[1-9]|1[0-2])(-\d\d?)?")
_ROLES: dict[str, Any] = {
    "loads": Load,
    "capacities": Capacity,
    "limit_states": LimitState,
    "evidence": Evidence,
}


def role_of(cls: type) -> str | None:
    """Return the table in which a kind belongs; None if it has none of the core's interfaces."""
    return next((table for table, role in _ROLES.items() if issubclass(cls, role)), None)


def completed(registry: Registry, table: Mapping[str, Any]) -> tuple[type, dict[str, Any]]:
    """Return a component's class, and its keys on top of those of its `preset`."""
    if "kind" not in table:
        kinds = ", ".join(sorted(registry.offered("components")))
        raise InputError(f"needs the key 'kind': one of {kinds}")
    with located("kind"):
        cls = registry.find("components", table["kind"])
    keys = {key: value for key, value in table.items() if key not in ("kind", "preset")}
    if "preset" not in table:
        return cls, keys
    prefix = f"{table['kind']}/"
    offered = registry.offered("presets").items()
    presets = {name.removeprefix(prefix): p for name, p in offered if name.startswith(prefix)}
    if str(table["preset"]) not in presets:
        raise InputError(unknown("preset", table["preset"], presets), key="preset")
    return cls, {**presets[table["preset"]], **keys}


class _LocatedError(Exception):
    """Carries an error whose path is complete past the callers, which would add theirs to it."""


class Builder(Notation):
    """Builds each named thing once, so that what is used twice is the same random quantity."""

    def __init__(
        self, document: Document, folder: Path, registry: Registry, before: "Builder | None" = None
    ) -> None:
        self.document, self.folder, self.registry = document, folder, registry
        self.families = registry.offered("distributions")
        self.built: dict[str, Any] = {}
        # For each name, the length of the longest chain of names that it depends on, with itself.
        self._depths: dict[str, int] = {}
        self._pending: list[str] = []
        self._unit_of_age = ""
        self._copies: dict[str, object] = {}
        if before is not None and not (before.correlations or document.get("correlations")):
            self._reuse(before)
        try:
            with recording_copies() as copied:
                for table in ("variables", *COMPONENT_TABLES):
                    for name in document.get(table, {}):
                        self._get(table, name)
        except _LocatedError as error:
            raise error.args[0] from None
        self.correlations: tuple[Correlation, ...] = self._correlations(copied)
        if evidence := self.table("evidence"):
            self._mark_observed(Inventory(evidence.values()))

    def table(self, table: str) -> dict[str, Any]:
        return {name: self.built[f"{table}.{name}"] for name in self.document.get(table, {})}

    def named(self) -> dict[str, object]:
        """Return the variables by their keys, and the components by their paths."""
        variables = {name: measured.value for name, measured in self.table("variables").items()}
        components = {p: c for p, c in self.built.items() if not p.startswith("variables.")}
        return variables | self._copies | components

    def names(self) -> Collection[str]:
        variables: dict[str, Any] = self.document.get("variables", {})
        return variables

    def variable(self, name: str) -> Measured:
        in_margin = self._pending and self._pending[-1].startswith(("limit_states.", "evidence."))
        if name == "age" and name not in self.names() and in_margin:
            return Measured(Age(), self._unit_of_age)
        variable: Measured = self._get("variables", name)
        return variable

    def measure(self, written: Any, unit: str = "") -> Measured:
        # As a formula, "2004-10-15" is 1979, which would pass for a year of installation.
        is_date = isinstance(written, str | date) and _DATE.fullmatch(str(written).strip())
        if is_date and "evidence" in self.document:
            raise InputError(
                f"{written} looks like a date; give an age, or a decimal year such as 2004.75. "
                "For a subtraction, put spaces around the minus"
            )
        value, unit = super().measure(written, unit)
        # What a case records on its variables must not reach the caller's objects.
        is_named = self._pending and self._pending[-1].startswith("variables.")
        is_recorded = is_named or self.document.get("correlations") or "evidence" in self.document
        if is_recorded and not isinstance(written, str | Mapping):
            value = alias(value)
        return Measured(value, unit)

    def _reuse(self, before: "Builder") -> None:
        """Keep what a change cannot have touched, so that a sweep reads each data file once."""
        for path, depth in before._depths.items():
            table, name = path.split(".", 1)
            is_same = self.document.get(table, {}).get(name) is before.document[table][name]
            if is_same and depth == 1:
                self.built[path], self._depths[path] = before.built[path], depth

    def _get(self, table: str, name: object) -> Any:
        known = self.document.get(table, {})
        if not isinstance(name, str) or name not in known:
            noun = "variable" if table == "variables" else f"name in [{table}]"
            raise InputError(unknown(noun, name, known))
        path = f"{table}.{name}"
        if path not in self.built:
            with self._building(path):
                make = self._variable if table == "variables" else self._component
                self.built[path] = make(table, name)
        if self._pending:
            asking = self._pending[-1]
            # A fixed value is a number by now, whatever it was computed from.
            is_number = table == "variables" and is_fixed(self.built[path].value)
            depth = 1 if is_number else self._depths[path]
            self._depths[asking] = max(self._depths[asking], depth + 1)
            if self._depths[asking] > MAX_NESTING:
                raise InputError(_TOO_LONG)
        return self.built[path]

    @contextmanager
    def _building(self, path: str) -> Iterator[None]:
        if path in self._pending:
            circle = " → ".join([*self._pending[self._pending.index(path) :], path])
            raise InputError(f"is circular: {circle}")
        if len(self._pending) >= MAX_NESTING:
            raise InputError(_TOO_LONG)
        self._pending.append(path)
        self._depths[path] = 1
        try:
            with located(path):
                yield
        except InputError as error:
            raise _LocatedError(error) from None
        finally:
            self._pending.pop()

    def _variable(self, table: str, name: str) -> Measured:
        if not name.isidentifier() or keyword.iskeyword(name) or name in (*FUNCTIONS, "pi"):
            raise InputError(
                "a formula could not use this name; take letters, digits and _, "
                "and no reserved word such as pi, max or lambda"
            )
        measured = self.measure(self.document[table][name])
        mark_named(measured.value)
        return measured

    def _component(self, table: str, name: str) -> Any:
        written = self.document[table][name]
        cls, keys = completed(self.registry, written)
        if not issubclass(cls, _ROLES[table]) and (
            role_of(cls) or table in ("limit_states", "evidence")
        ):
            home = role_of(cls) or "loads] or [capacities"
            raise InputError(f"{written['kind']!r} belongs under [{home}]", key="kind")
        return self._instance(cls, keys, ("kind", "preset"))

    def _instance(self, cls: type, keys: Mapping[str, Any], also: tuple[str, ...] = ()) -> Any:
        check_keys(cls, keys, also)
        arguments = {}
        has_unit = "unit" in declared(cls) and role_of(cls) == "evidence"
        for name, spec, _ in inputs(cls):
            if name in keys:
                with located(name):
                    written = keys[name]
                    if has_unit and spec.unit == ANY_UNIT:
                        written = self._in_stated_unit(written, keys.get("unit"), name == "std")
                    arguments[name] = self._argument(written, spec)
        return cls(**arguments)

    def _in_stated_unit(self, written: Any, unit: object, is_spread: bool) -> Any:
        """Convert what evidence observes to its key `unit`, so that like is compared with like."""
        if isinstance(written, list):
            return [self._in_stated_unit(each, unit, is_spread) for each in written]
        try:
            return self._converted(written, unit, is_spread)
        except InputError:
            # The age is a plain number in "0.01 * age", but in years beside a rate in mm/year.
            self._unit_of_age = "year"
            return self._converted(written, unit, is_spread)
        finally:
            self._unit_of_age = ""

    def _converted(self, written: Any, unit: object, is_spread: bool) -> Any:
        if unit:
            return self.read(written, str(unit), spread=is_spread)
        value, own = self.measure(written)
        if own:
            raise InputError('has a unit, so say which one the readings are in, as unit = "mm"')
        return value

    def _mark_observed(self, evidence: Inventory) -> None:
        observed = set(evidence.variables)
        ends = [{source_of(pair.first), source_of(pair.second)} for pair in self.correlations]
        observed.update(*(both for both in ends if both & evidence.variables.keys()))
        for view in Inventory(self.named().values()).views:
            if source_of(view) in observed:
                mark_observed(view)

    def _argument(self, written: Any, spec: Spec) -> Any:
        match spec.form, written:
            case "quantity", {"yearly": False} if spec.yearly:
                raise InputError("is always drawn afresh each year", key="yearly")
            case "quantity" | "number", _:
                return self.read(written, spec.unit)
            case "numbers", list():
                return [self.read(each, spec.unit) for each in written]
            case "file", str():
                return self.folder / Path(written.replace("\\", "/"))
            case "link", dict():
                return {key: self._get(spec.table, name) for key, name in written.items()}
            case "link", str() if "." in written and "[" in written:  # No name holds a dot.
                return self._copy(written)
            case "link", _:
                return self._get(spec.table, written)
            case "links", list():
                return self._members(spec.table, written)
            case "parts", list():
                return [self._part(spec.holds, at, part) for at, part in enumerate(written, 1)]
        return written

    def _members(self, table: str, listed: list[Any]) -> list[Any]:
        """Return the components that a list names; ``{ copies = 3, of = "a" }`` gives three."""
        members, counts = [], Counter[str]()
        for position, written in enumerate(listed, 1):
            if not isinstance(written, dict):
                members.append(self._get(table, written))
                continue
            with located(str(position)):
                if written.keys() != {"copies", "of"}:
                    raise InputError('must be a name, or { copies = 3, of = "name" }')
                made = copies(self._get(table, written["of"]), self._count(written["copies"]))
            for each in made:
                name = written["of"]
                counts[name] += 1
                self._copies[f"{self._pending[-1]}.{name}[{counts[name]}]"] = each
            members += made
        return members

    def _copy(self, path: str) -> Any:
        """Return one copy in a system, as ``"lines.line[2]"``, or what that copy links to."""
        system, _, rest = path.partition(".")
        member, _, key = rest.partition(".")
        self._get("limit_states", system)
        known = {name.removeprefix("limit_states."): each for name, each in self._copies.items()}
        if f"{system}.{member}" not in known:
            raise InputError(unknown("copy", f"{system}.{member}", known))
        found = known[f"{system}.{member}"]
        links = [name for name, spec, _ in inputs(type(found)) if spec.form == "link"]
        if key and key not in links:
            raise InputError(unknown("key", key, links))
        return getattr(found, key) if key else found

    def _count(self, written: object) -> int:
        with located("copies"):
            count = self.read(written, "")
            if not (isinstance(count, float) and count.is_integer() and 1 <= count <= MOST_COPIES):
                raise InputError(f"must be a whole number from 1 to {MOST_COPIES:,}")
        return int(count)

    def _part(self, cls: type, position: int, written: object) -> Any:
        with located(str(position)):
            if not isinstance(written, dict):
                raise InputError("must be a table, written { key = value, ... }")
            return self._instance(cls, written)

    def _correlations(self, copied: list[tuple[object, object]]) -> tuple[Correlation, ...]:
        listed = self.document.get("correlations", [])
        if not listed:
            return ()
        named = self.named()
        inventory = Inventory(reversed(named.values()), named)
        # A variable is met first as a component uses it, which is the marginal that `rho` is of.
        variables: dict[str, Any] = {
            entry.name: entry.variable for entry in inventory.variables.values()
        }
        pairs = []
        for position, written in enumerate(listed, 1):
            with located(f"correlations.{position}"):
                pairs.append(self._correlation(written, variables))
        ends = (source_of(end) for pair in pairs for end in (pair.first, pair.second))
        cholesky_factor(list(dict.fromkeys(ends)), pairs)
        attach(pairs, inventory.views)
        for original, duplicate in copied:
            copy_correlations(original, duplicate)
        return tuple(pairs)

    def _correlation(self, written: Any, variables: Mapping[str, Any]) -> Correlation:
        if not isinstance(written, dict):
            raise InputError("must be a table with `between` and `rho`")
        for key in written:
            if key not in ("between", "rho"):
                raise InputError(unknown("key", key, ("between", "rho")))
        between = written.get("between")
        if not (isinstance(between, list) and len(between) == 2 and "rho" in written):
            raise InputError('needs between = ["one", "other"] and rho')
        for name in between:
            if str(name) not in variables:
                raise InputError(unknown("random variable", name, variables), key="between")
        with located("rho"):
            rho: Any = self.read(written["rho"], "")
        return Correlation(variables[between[0]], variables[between[1]], rho)
