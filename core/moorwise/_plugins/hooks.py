"""The hooks through which a plugin registers what it offers. Each returns a dict by name.

A hook is called when its results are first needed, so imports inside it cost nothing until then.
A plugin may state ``MOORWISE_API = 1``; one written for a later API is skipped with a warning.
"""

from collections.abc import Callable, Mapping
from typing import Any

import pluggy

API = 1

hookimpl = pluggy.HookimplMarker("moorwise")
_hookspec = pluggy.HookspecMarker("moorwise")


class Hooks:
    """The hook specifications."""

    @_hookspec
    def register_components(self) -> Mapping[str, type | str]:  # type: ignore[empty-body]
        """Offer classes of loads, capacities and limit states, by `kind`.

        A class given as ``"module:Class"`` is imported only when its kind is used.
        """

    @_hookspec
    def register_solvers(self) -> Mapping[str, type]:  # type: ignore[empty-body]
        """Offer classes of solvers, by `kind`."""

    @_hookspec
    def register_distributions(self) -> Mapping[str, Callable[..., Any]]:  # type: ignore[empty-body]
        """Offer `Distribution` classes, by lower-case name. Their arguments are the table's keys.

        Arguments named mean, median, mode, p10, p90, location, lower, upper, std or scale are in
        the variable's unit. All others are pure numbers.
        """

    @_hookspec
    def register_presets(self) -> Mapping[str, Mapping[str, Any]]:  # type: ignore[empty-body]
        """Offer ready-made keys of a component, as a case writes them, by ``"kind/preset"``."""

    @_hookspec
    def register_record_readers(self) -> Mapping[str, Callable[..., Any]]:  # type: ignore[empty-body]
        """Offer readers by lower-case suffix, as ``".outb"``; ``"*"`` reads all others.

        Each is ``reader(path, channel, *, decimal, encoding, sheet)``, and returns a `Record`.
        It may have a method ``channels(path, **options)``, which gives each channel's number, name
        and unit.
        """

    @_hookspec
    def register_figures(self) -> Mapping[str, Callable[..., Any]]:  # type: ignore[empty-body]
        """Offer functions from a subject, such as a `Solved`, to a matplotlib figure or None."""

    @_hookspec
    def register_commands(self) -> Mapping[str, Callable[..., None]]:  # type: ignore[empty-body]
        """Offer typer functions, by the words that call them: ``"cycles"``, ``"fit tn"``."""

    @_hookspec
    def register_examples(self) -> Mapping[str, Any]:  # type: ignore[empty-body]
        """Offer the folders that `moorwise example NAME` copies; each holds ``NAME.toml``."""
