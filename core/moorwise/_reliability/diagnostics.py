"""What components say of themselves: details, warnings and sources."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from moorwise._base.arrays import Mask
from moorwise._base.doubt import Doubt
from moorwise._model.distribution_slips import distribution_slips
from moorwise._model.evidence import Evidence
from moorwise._model.interfaces import ExtremeLoad, LimitState, StrengthCapacity
from moorwise._model.inventory import Inventory
from moorwise._model.limit_states.system import System
from moorwise._model.mistakes import checked, explaining
from moorwise._model.optional_methods import optional_method, unused_methods
from moorwise._model.usual_range import unusual_values
from moorwise._reliability.sharing import separate_storms, shared_variables
from moorwise._variables.notation import Measured
from moorwise._variables.sample import Sample


@attrs.define
class Diagnostics:
    """What the components report. In a sweep, details and conditions may be arrays over it."""

    details: dict[str, Any] = attrs.Factory(dict)
    units: dict[str, str] = attrs.Factory(dict)
    warnings: dict[str, Mask] = attrs.Factory(dict)
    sources: list[str] = attrs.Factory(list)


def gather(
    limit_state: LimitState | Evidence, inventory: Inventory, years: float, *, by_year: bool = False
) -> Diagnostics:
    """Ask each component, with every variable at its mean. A system lists what is shared.

    `by_year` says that a Pf by year will be given, which some components warn about.
    """
    found, x = Diagnostics(), Sample()
    found.warnings |= {Doubt(warning): np.asarray(True) for warning in inventory.warnings}
    if isinstance(limit_state, System):
        if shared := shared_variables(limit_state, inventory):
            found.details["shared_variables"] = shared
        if warning := separate_storms(inventory):
            found.warnings[warning] = np.asarray(True)
    with np.errstate(all="ignore"), explaining():
        found.warnings.update(distribution_slips(inventory))
        for path, component in inventory.components.items():
            # In a system the same words could be about any member, so they say which.
            whose = f"{path}: " if isinstance(limit_state, System) else ""
            found.warnings.update(unusual_values(component, path))
            if isinstance(component, LimitState):
                component = _over(component, years)
            if hasattr(component, "details") and not isinstance(limit_state, System):
                _add_details(found, checked(component.details(x), component, "details"))
            found.warnings |= dict.fromkeys(unused_methods(component), np.asarray(True))
            asked = ["warnings"] if hasattr(component, "warnings") else []
            if by_year and optional_method(component, "annual_warnings"):
                asked.append("annual_warnings")
            for method in asked:
                conditions = checked(getattr(component, method)(x), component, method)
                for warning, applies in conditions.items():
                    known = found.warnings.get(whose + warning, False)
                    found.warnings[whose + warning] = np.asarray(applies, dtype=bool) | known
            if years > 1 and (doubt := _doubt_about_time(component)):
                found.warnings[whose + Doubt(doubt)] = np.asarray(True)
            if hasattr(component, "sources"):
                cited = checked(component.sources(), component, "sources")
                found.sources += [s for s in cited if s not in found.sources]
    return found


def plain(value: Any) -> Any:
    """Convert a detail to Python's own numbers, text, lists and dicts."""
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _doubt_about_time(component: object) -> str | None:
    if not isinstance(component, ExtremeLoad | StrengthCapacity):
        return None
    inside = Inventory([component])
    renewed = any(entry.yearly for entry in inside.variables.values())
    if isinstance(component, ExtremeLoad):
        if inside.variables and not renewed:
            return (
                "no variable of the load is drawn afresh each year, so every year has the same "
                "storm; mark the weather's variables as yearly"
            )
    elif renewed:
        return (
            "a variable of the capacity is drawn afresh each year, and that one draw then sets the "
            "strength at that age: losses do not add up from year to year"
        )
    return None


def _over(member: LimitState, years: float) -> Any:
    """Return a member as its system uses it: over the system's period."""
    if member.years == years or "years" not in attrs.fields_dict(type(member)):
        return member
    whole = isinstance(member.years, int)
    period: dict[str, Any] = {"years": int(np.ceil(years)) if whole else years}
    return attrs.evolve(member, **period)


def _add_details(found: Diagnostics, details: Mapping[str, Any]) -> None:
    for name, value in details.items():
        if name not in found.details:
            if isinstance(value, Measured):
                value, found.units[name] = value
            found.details[name] = value
