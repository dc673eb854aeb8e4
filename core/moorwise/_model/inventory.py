"""Walk a component's fields to find the other components and the random variables in it."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from moorwise._base.errors import InputError
from moorwise._model.fields import Spec, declared
from moorwise._model.optional_methods import optional_method
from moorwise._variables.distribution import Distribution
from moorwise._variables.identity import correlations_of, source_of
from moorwise._variables.nataf import Correlation
from moorwise._variables.real import Age, Conditional, Formula, Variable, Yearly, dependencies

_MARK_IT = "give the weather's variable yearly = true, or in Python wrap it in Yearly"
_ONE_PERCENT_TAILS = np.array([[-2.326], [2.326]])


@attrs.define
class Entry:
    """One random variable; `made` if a component made it, and no user stated it."""

    name: str
    variable: Variable
    unit: str
    yearly: bool
    made: bool = False


class Inventory:
    """What `roots` hold. A thing is named by `names`, or by the path that first reaches it.

    A component that is only the pattern for some copies is left out, unless `with_patterns`.
    """

    def __init__(
        self,
        roots: Iterable[object],
        names: Mapping[str, object] | None = None,
        *,
        with_patterns: bool = False,
    ) -> None:
        self._with_patterns = with_patterns
        self.components: dict[str, Any] = {}
        self.variables: dict[object, Entry] = {}
        self.views: list[Variable] = []  # every object that stands for one of the variables
        self.formulas: list[Formula] = []
        self.warnings: list[str] = []
        self.unclear: list[InputError] = []  # faults only over more than one year
        self.variants = 0
        self.ages = False
        self._names: dict[int, str] = {}
        for name, thing in (names or {}).items():
            thing = thing.variable if isinstance(thing, Yearly) else thing
            thing = source_of(thing) if isinstance(thing, Distribution | Conditional) else thing
            self._names.setdefault(id(thing), name)
        self._paths: dict[int, str] = {}
        self._taken: set[str] = set()
        self._seen: set[int] = set()
        for root in roots:
            self._visit(root, "", "", False)

    @property
    def changes_yearly(self) -> bool:
        return self.ages or any(entry.yearly for entry in self.variables.values())

    @property
    def correlations(self) -> tuple[Correlation, ...]:
        """Those that the variables carry from their case."""
        pairs = (pair for view in self.views for pair in correlations_of(view))
        return tuple({id(pair): pair for pair in pairs}.values())

    @property
    def has_steps(self) -> bool:
        """Whether a formula compares an uncertain value, or a component declares steps."""
        compared = (f.variables[name] for f in self.formulas for name in f.expression.compared)
        declares = (optional_method(each, "steps") for each in self.components.values())
        return bool(Inventory(compared).variables) or any(declares)

    def name_of(self, component: object) -> str:
        return self._paths[id(component)]

    def _visit(self, value: Any, path: str, unit: str, yearly: bool, alias: str = "") -> None:
        match value:
            case Yearly():
                self._visit(value.variable, path, unit, True, alias)
            case Distribution() | Conditional():
                self._add(value, alias or path, unit, yearly)
            case Formula():
                self._visit_dependencies(value, path)
                if yearly:
                    self._check_renewed(value, path)
            case Age():
                self.ages = True
            case np.ndarray():
                self._note_variants(len(value), path)
            case tuple():
                for position, item in enumerate(value, 1):
                    self._visit(item, f"{path}.{position}", unit, yearly)
            case dict():
                for name, item in value.items():
                    self._visit(item, f"{path}.{name}", unit, yearly, name)
            case _ if attrs.has(type(value)):
                self._visit_component(value, path)

    def _visit_dependencies(self, value: Formula | Conditional, path: str) -> None:
        if self._first_sight(value):
            if isinstance(value, Formula):
                self.formulas.append(value)
            for name, needed in dependencies(value):
                alias = name if isinstance(value, Formula) else ""
                self._visit(needed, f"{path}.{name}", "", False, alias)

    def _visit_component(self, component: Any, path: str) -> None:
        if not self._first_sight(component):
            return
        path = self._names.get(id(component), path)
        self._paths[id(component)] = _unused(path, self.components)
        self.components[self._paths[id(component)]] = component
        cls: type = type(component)
        fields = declared(cls)
        # What a component makes comes first, to name a source that it shares with an input.
        for name in sorted(fields, key=lambda name: not fields[name][1].name):
            spec, value = fields[name][1], getattr(component, name)
            if value is None or isinstance(value, float | str) or spec.form == "numbers":
                continue
            if spec.copied and not self._with_patterns:
                continue
            place = ".".join(part for part in (path, spec.name or name) if part)
            self._visit(value, place, spec.unit, spec.yearly)
            self._check_range(value, spec, place)
            if spec.form == "inner" and isinstance(value, Distribution) and value.stated is value:
                self.variables[source_of(value)].made = True

    def _add(self, variable: Variable, name: str, unit: str, yearly: bool) -> None:
        if type(variable).__eq__ is not object.__eq__:
            raise InputError(
                f"two equal {type(variable).__name__} objects would be taken for one variable; "
                "declare the class with eq=False",
                key=name,
            )
        source = source_of(variable)
        entry = self.variables.get(source)
        if entry is None:
            name = self._names.get(id(source)) or _unused(name, self._taken)
            self._taken.add(name)
            entry = self.variables[source] = Entry(name, variable, unit, yearly)
        self.views.append(variable)
        if entry.yearly != yearly:
            cause = f"is drawn each year in one place and once in another; {_MARK_IT}"
            self.unclear.append(InputError(f"the variable {entry.name} {cause}"))
        if isinstance(variable, Conditional):
            self._visit_dependencies(variable, entry.name)
        else:
            self._note_variants(variable._variants(), entry.name)

    def _check_renewed(self, formula: Formula, path: str) -> None:
        inside = Inventory([formula]).variables.values()
        if inside and not any(entry.yearly for entry in inside):
            cause = f"changes from year to year, but none of its variables does; {_MARK_IT}"
            self.unclear.append(InputError(f"{path} {cause}"))

    def _note_variants(self, count: int, path: str) -> None:
        if count and self.variants not in (0, count):
            raise InputError("holds an array; to try several values, use moorwise.sweep", key=path)
        self.variants = count or self.variants

    def _check_range(self, value: object, spec: Spec, path: str) -> None:
        if spec.limits and isinstance(value, Distribution):
            stray = ~spec.allows(value.from_normal(_ONE_PERCENT_TAILS)).all(axis=0)
            if stray.any():
                where = "" if stray.all() else " at some points of the sweep"
                self.warnings.append(
                    f"{path} should be {spec.range}, but its distribution is not, more than 1% of "
                    f"the time{where}; truncate it or choose another family"
                )

    def _first_sight(self, thing: object) -> bool:
        new = id(thing) not in self._seen
        self._seen.add(id(thing))
        return new


def _unused(name: str, taken: Iterable[str]) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name} ({count})"
    return candidate
