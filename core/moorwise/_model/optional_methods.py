"""The methods that a component may have, which are found by name and signature.

A class may use one of these names for a field, or for a helper of its own with other arguments.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from moorwise._base.doubt import Doubt

_ARGUMENTS = {
    "annual_warnings": ("x",),
    "characteristic_load": ("x", "return_period"),
    "characteristic_strength": ("x", "age"),
    "failure_details": ("x", "weights", "years"),
    "steps": ("x", "age"),
}


def optional_method(component: object, name: str) -> Callable[..., Any] | None:
    """Return the optional method `name`; None if it is absent, or takes other arguments."""
    method = getattr(component, name, None)
    return method if callable(method) and _takes(method, len(_ARGUMENTS[name])) else None


def unused_methods(component: object) -> list[Doubt]:
    """Point out each method that looks like an optional one but cannot be called as one.

    Only one whose first argument is ``x`` is likely to be such a slip.
    """
    return [
        Doubt(f"{type(component).__name__}.{name} is not used: it must take ({', '.join(takes)})")
        for name, takes in _ARGUMENTS.items()
        if callable(method := getattr(component, name, None))
        if optional_method(component, name) is None
        if next(iter(inspect.signature(method).parameters), "") == "x"
    ]


def _takes(method: Callable[..., Any], count: int) -> bool:
    if inspect.ismethod(method):
        return _function_takes(method.__func__, count + 1)
    return _function_takes.__wrapped__(method, count)


@functools.lru_cache(maxsize=256)
def _function_takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    return True
