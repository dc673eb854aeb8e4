"""The plugins in use and what they offer."""

import functools
import importlib
import pkgutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pluggy

from moorwise._base.errors import InputError, unknown
from moorwise._plugins.hooks import API, Hooks
from moorwise._plugins.reserved import is_reserved

if TYPE_CHECKING:
    from moorwise._model.records import Record

_HOOKS = [name for name in vars(Hooks) if name.startswith("register_")]
_current: ContextVar["Registry | None"] = ContextVar("registry", default=None)


class PluginWarning(UserWarning):
    """A plugin was skipped, or hides one of Moorwise's own offers."""


class Registry:
    """The installed plugins, and any that a script or notebook adds.

    Parameters
    ----------
    *plugins : module or object
        Further plugins, each with `hookimpl` functions.
    components : mapping of str to class, optional
        Further loads, capacities and limit states, by the `kind` that case files will use.

    Raises
    ------
    InputError
        If one of `plugins` has an unknown hook, or needs a later plugin API. An installed plugin
        with such a fault is skipped with a `PluginWarning`.

    Examples
    --------
    >>> Registry().find("components", "overload").__name__
    'Overload'
    """

    def __init__(self, *plugins: object, components: Mapping[str, type] | None = None) -> None:
        self._given = plugins, dict(components or {})
        self._manager = pluggy.PluginManager("moorwise")
        self._manager.add_hookspecs(Hooks)
        self._offers: dict[str, dict[str, tuple[Any, str]]] = {}
        self._hidden: set[tuple[str, str]] = set()
        self._packages: dict[str, metadata.Distribution] = {}
        # The core's own offers come first, so that its figures lead a report.
        for entry in sorted(metadata.entry_points(group="moorwise"), key=lambda e: not _is_core(e)):
            self._load(entry)
        for position, plugin in enumerate(plugins, 1):
            name = getattr(plugin, "__name__", type(plugin).__name__)
            self._add(plugin, f"{name} (plugin {position} of this program)")

    def offered(self, what: str) -> dict[str, Any]:
        """Return all that the plugins offer through one hook.

        Parameters
        ----------
        what : str
            A hook's name without ``register_``, such as "components" or "solvers".

        Returns
        -------
        dict
            Each offer, by its name.

        Raises
        ------
        InputError
            If two plugins claim one name.
        """
        return {name: offer for name, (offer, _) in self._loaded(what).items()}

    def find(self, what: str, name: object) -> Any:
        """Return one thing that a plugin offers.

        Parameters
        ----------
        what : str
            A hook's name without ``register_``, such as "components" or "solvers".
        name : str
            The name or kind under which it is offered.

        Returns
        -------
        object
            The class, function, preset or folder.

        Raises
        ------
        InputError
            If nothing has that name, or its plugin cannot load it.
        """
        offers = self._collect(what)
        if not isinstance(name, str) or name not in offers:
            noun = "kind" if what == "components" else what.removesuffix("s").replace("_", " ")
            raise InputError(unknown(noun, name, sorted(offers)))
        offer, provider = offers[name]
        if (what, name) in self._hidden:
            self._hidden.remove((what, name))  # Say it once.
            message = f"{name!r} comes from {provider}, and hides Moorwise's own of that name"
            warnings.warn(f"{message}; rename it to use both", PluginWarning, stacklevel=2)
        try:
            return _imported(what, offer)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"the plugin {provider} could not load {name!r}: {_cause(error)}"
            ) from None

    def providers(self, what: str) -> dict[str, str]:
        """Say which plugin offers each name.

        Parameters
        ----------
        what : str
            A hook's name without ``register_``, such as "components" or "solvers".

        Returns
        -------
        dict of str to str
            For each name, the plugin's module and package.
        """
        return {name: provider for name, (_, provider) in self._loaded(what).items()}

    def record_reader(self, path: str | Path) -> Any:
        """Choose the reader of a time series, by the file's suffix.

        Parameters
        ----------
        path : str or Path
            The file, which is not opened.

        Returns
        -------
        callable
            The reader, as a plugin has registered it.
        """
        suffix = Path(path).suffix.lower()
        return self.find(
            "record_readers", suffix if suffix in self._collect("record_readers") else "*"
        )

    def read_record(self, path: str | Path, channel: str, **options: str | None) -> "Record":
        """Read one channel of a time series, with the reader for the file's suffix.

        Parameters
        ----------
        path : str or Path
            The file.
        channel : str
            The channel's name.
        **options : str or None
            `decimal`, `encoding` and `sheet`, for text files and workbooks that need them.

        Returns
        -------
        Record
            The values in the file's own unit, and the times in s.

        Raises
        ------
        InputError
            If the file cannot be read, or has no such channel.
        """
        record: Record = self.record_reader(path)(Path(path), channel, **options)
        return record

    @functools.cached_property
    def versions(self) -> Mapping[str, str]:
        """The version of each package that can affect a result."""
        found = {name: metadata.version(name) for name in ("moorwise", "numpy", "scipy")}
        return found | {name: package.version for name, package in self._packages.items()}

    def _load(self, entry: metadata.EntryPoint) -> None:
        package = _package_name(entry.dist) if entry.dist else "an unknown package"
        # The package makes the name unique: pluggy silently drops a second plugin of one name.
        name = f"{'the core' if _is_core(entry) else entry.module} ({package})"
        try:
            self._add(entry.load(), name)
        except (Exception, SystemExit) as error:
            _skip(name, error)
        else:
            if entry.dist:
                self._packages[package] = entry.dist

    def _add(self, plugin: object, name: str) -> None:
        if holder := self._manager.get_name(plugin):
            raise InputError(f"its module is in use already, as {holder}; rename or uninstall one")
        needs = getattr(plugin, "MOORWISE_API", API)
        if needs > API:
            raise InputError(f"it needs plugin API {needs} and this Moorwise has {API}; upgrade")
        for attribute in dir(plugin):
            marked = self._manager.parse_hookimpl_opts(plugin, attribute)
            if marked is None and attribute in _HOOKS:
                raise InputError(f"{attribute} lacks the @moorwise.hookimpl mark")
            if marked is not None and (marked.get("specname") or attribute) not in _HOOKS:
                raise InputError(unknown("hook", attribute, _HOOKS))
        try:
            self._manager.register(plugin, name)
        except pluggy.PluginValidationError:
            self._manager.unregister(name=name)
            raise

    def _loaded(self, what: str) -> dict[str, tuple[Any, str]]:
        """Return the offers with their providers, leaving out any that cannot be imported."""
        offers = self._collect(what)
        for name, (offer, provider) in list(offers.items()):
            try:
                offers[name] = _imported(what, offer), provider
            except (Exception, SystemExit) as error:
                del offers[name]
                _skip(f"{provider}, for its kind {name!r}", error)
        return offers

    def _collect(self, what: str) -> dict[str, tuple[Any, str]]:
        if what not in self._offers:
            found: dict[str, tuple[Any, str]] = {}
            for provider, offers in sorted(self._ask(what), key=lambda each: not _is_own(each[0])):
                for name, offer in offers.items():
                    if name in found and _yields(found[name][1], provider, what, name):
                        self._hidden.add((what, name))
                    elif name in found:
                        raise InputError(
                            f"{name!r} is claimed by both {found[name][1]} and {provider}; "
                            "uninstall or rename one"
                        )
                    found[name] = offer, provider
            self._offers[what] = found
        return self._offers[what]

    def _ask(self, what: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
        """Call each plugin's hook on its own, so that a broken one stops no other."""
        if f"register_{what}" not in _HOOKS:
            raise InputError(unknown("hook", f"register_{what}", _HOOKS))
        for hook in getattr(self._manager.hook, f"register_{what}").get_hookimpls():
            try:
                offers = dict(hook.function())
            except (Exception, SystemExit) as error:
                _skip(f"{hook.plugin_name}, for its {what}", error)
            else:
                yield hook.plugin_name, offers
        if what == "components":
            yield "this program", self._given[1]

    def __reduce__(self) -> tuple[Any, ...]:
        plugins, components = self._given
        named = tuple(p.__name__ if isinstance(p, ModuleType) else p for p in plugins)
        return _rebuild, (named, components)


@functools.cache
def installed() -> Registry:
    """Return the registry of the installed plugins alone.

    Returns
    -------
    Registry
        The same object at every call.
    """
    return Registry()


def current_registry() -> Registry:
    """Return the registry that a plugin should ask for readers or other plugins' components.

    Returns
    -------
    Registry
        That of the case being built, which may hold a script's own plugins. Outside a case, the
        `installed` one.
    """
    return _current.get() or installed()


@contextmanager
def using_registry(registry: Registry) -> Iterator[None]:
    """Make `registry` the current one within the block."""
    token = _current.set(registry)
    try:
        yield
    finally:
        _current.reset(token)


def _rebuild(plugins: tuple[object, ...], components: Mapping[str, type]) -> Registry:
    if not plugins and not components:
        return installed()
    modules = (importlib.import_module(p) if isinstance(p, str) else p for p in plugins)
    return Registry(*modules, components=components)


def _is_core(entry: metadata.EntryPoint) -> bool:
    return entry.module.startswith("moorwise.")


def _is_own(provider: str) -> bool:
    return provider.endswith(" (moorwise)")


def _yields(holder: str, claimant: str, what: str, name: str) -> bool:
    """Tell whether Moorwise gives up a name to a third party, who may have had it first."""
    return _is_own(holder) and not _is_own(claimant) and not is_reserved(what, name)


@functools.cache
def _package_name(package: metadata.Distribution) -> str:
    return package.name


def _imported(what: str, offer: Any) -> Any:
    return pkgutil.resolve_name(offer) if what == "components" and isinstance(offer, str) else offer


def _cause(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _skip(name: str, error: BaseException) -> None:
    warnings.warn(f"skipped the plugin {name}: {_cause(error)}", PluginWarning, stacklevel=3)
