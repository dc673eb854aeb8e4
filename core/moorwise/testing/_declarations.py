"""Checks of how a class is declared, and of what it says about itself."""

import copy
import difflib
import inspect
import json
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from moorwise import units
from moorwise._model.copying import copies
from moorwise._model.fields import declared, inputs
from moorwise._model.inventory import Inventory
from moorwise._model.optional_methods import unused_methods
from moorwise._reliability import diagnostics
from moorwise._variables.identity import owner_of
from moorwise._variables.notation import ANY_UNIT, Measured
from moorwise._variables.sample import Sample
from moorwise.testing._fault import Fault, require
from moorwise.testing._questions import answers

_OPTIONAL_METHODS = (
    "details", "warnings", "annual_warnings", "warnings_at", "warnings_under", "sources", "steps",
    "characteristic_load", "characteristic_strength", "failure_details", "flaw_size", "sea_states",
    "cycles_by_mean", "curve_at_age", "curve_at_mean", "solve_batch", "design_points",
)  # fmt: skip
_NEARLY_THE_SAME = 0.9  # difflib's ratio: about one letter wrong in a name of ten


def frozen(specimen: Any) -> None:
    """Declare the class with @attrs.frozen, as one object serves many solves."""
    require(attrs.has(type(specimen)), "is not an attrs class")
    for field in attrs.fields(type(specimen)):
        try:
            setattr(copy.copy(specimen), field.name, getattr(specimen, field.name))
        except attrs.exceptions.FrozenError:
            continue
        raise Fault(f"{field.name} can be changed")


def documented(specimen: Any) -> None:
    """`moorwise describe` and reports show the class's docstring and each field's `doc`."""
    for cls in _with_parts(type(specimen)):
        require((cls.__doc__ or "").strip(), f"{cls.__name__} has no docstring")
        for name, (_, spec) in declared(cls).items():
            require(spec.doc.strip(), f"{name} has an empty doc")


def units_declared(specimen: Any) -> None:
    """Declare each input with quantity(), number() or the like, in a unit that can be converted."""
    for cls in _with_parts(type(specimen)):
        for field in attrs.fields(cls):
            is_input = field.init and not field.name.startswith("_")
            require(field.name in declared(cls) or not is_input, f"{field.name} is not declared")
        for name, (_, spec) in declared(cls).items():
            known = spec.unit in ("", ANY_UNIT) or _is_unit(spec.unit)
            require(known, f"{name} has the unknown unit {spec.unit!r}")


def optional_methods_spelt(specimen: Any) -> None:
    """Spell each optional method exactly: it is found by name, or never called.

    A method that the class calls itself is a helper, and may have any name.
    """
    for doubt in unused_methods(specimen):
        raise Fault(doubt)
    lacking = [name for name in _OPTIONAL_METHODS if not hasattr(specimen, name)]
    methods = dict(inspect.getmembers(type(specimen), inspect.isfunction))
    called = {name for method in methods.values() for name in method.__code__.co_names}
    for name in methods:
        if not name.startswith("_") and name not in (*_OPTIONAL_METHODS, *called):
            for meant in difflib.get_close_matches(name, lacking, 1, _NEARLY_THE_SAME):
                raise Fault(f"has a method {name}; did you mean {meant}?")


def answers_a_question(specimen: Any) -> None:
    """Subclass LimitState or Evidence, or have a load's or capacity's method that answers.

    These are yearly_maximum, spectrum, duty_cycle, strength, curve and time_to_rupture. Check any
    other component through a limit state that holds it.
    """
    require(answers(specimen, Sample(), 1), "answers none of the questions")


def rebuildable(specimen: Any) -> None:
    """Studies copy a component with attrs.evolve, so it must accept its own fields back."""
    attrs.evolve(specimen)


def own_variables(specimen: Any) -> None:
    """Make a new distribution for each instance, in inner() and in a default's factory.

    One distribution object is one random quantity, so parts that share it fail together.
    """
    values = (getattr(specimen, name) for name, _, _ in inputs(type(specimen)))
    given = (value for value in values if owner_of(value) is not specimen)
    stated = Inventory(given, with_patterns=True).variables
    # Variables may rightly be kept for each linked component, so the twin links to its own.
    links = {
        name: _own_copy(value)
        for name, spec, _ in inputs(type(specimen))
        if spec.form == "link" and (value := getattr(specimen, name)) is not None
    }
    twin = Inventory([attrs.evolve(specimen, **links)]).variables
    for source, entry in Inventory([specimen]).variables.items():
        require(source in stated or source not in twin, f"every instance shares {entry.name}")


def remarks_well_formed(specimen: Any) -> None:
    """Return the right shapes from the optional methods.

    details(x) gives numbers, text or dicts of either, by name; warnings(x) gives each text's
    condition; sources() gives a list of texts.
    """
    if hasattr(specimen, "details"):
        for value in specimen.details(Sample()).values():
            json.dumps(diagnostics.plain(value.value if isinstance(value, Measured) else value))
    if hasattr(specimen, "warnings"):
        warnings = specimen.warnings(Sample())
        require(isinstance(warnings, Mapping), "warnings(x) is not a dict")
        for text, applies in warnings.items():
            sound = isinstance(text, str) and np.asarray(applies, dtype=bool).size == 1
            require(sound, f"the warning {text!r} is not a text with one condition")
    if hasattr(specimen, "sources"):
        sources = specimen.sources()
        listed = isinstance(sources, list | tuple) and all(isinstance(s, str) for s in sources)
        require(listed, "sources() is not a list of texts")


def _own_copy(linked: Any) -> Any:
    if isinstance(linked, dict):
        return {key: _own_copy(each) for key, each in linked.items()}
    return copies(linked, 1)[0]


def _is_unit(unit: str) -> bool:
    try:
        units.pint_registry().parse_units(units.spelling(unit))
    except Exception:  # Pint's parser raises many types.
        return False
    return True


def _with_parts(cls: type) -> Iterator[type]:
    yield cls
    for _, spec in declared(cls).values():
        if spec.form == "parts":
            yield from _with_parts(spec.holds)
