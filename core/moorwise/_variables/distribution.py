"""What every distribution offers: a map to and from a standard normal variable."""

import copy
import functools
import inspect
import sys
from abc import ABCMeta, abstractmethod
from collections.abc import Mapping
from types import FrameType
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from moorwise._base.arrays import Array, Index, Mask, Numbers
from moorwise._base.errors import InputError
from moorwise._base.reprs import Call, is_frozen_scipy
from moorwise._variables.uncertain import Uncertain

# What Moorwise records on a variable, under names that no subclass will use. See `identity`.
SEALED = "_moorwise_sealed"
ARGUMENTS = "_moorwise_arguments"
ORIGINAL = "_moorwise_original"
OWNER = "_moorwise_owner"
CORRELATIONS = "_moorwise_correlations"
NAMED = "_moorwise_named"
OBSERVED = "_moorwise_observed"
_RECORDS = frozenset((OBSERVED, NAMED, SEALED, ARGUMENTS, ORIGINAL, OWNER, CORRELATIONS))


class ParameterError(InputError):
    """Parameters that define no distribution; `bad` marks which, when they are arrays."""

    bad: Mask


def require(valid: Any, key: str, cause: str) -> None:
    """Refuse the parameter `key` unless `valid` holds throughout."""
    if valid is not True and not np.all(valid):
        error = ParameterError(cause, key=key)
        error.bad = ~np.asarray(valid)
        raise error


@functools.cache
def normal_quadrature() -> tuple[Array, Array]:
    """Return Gauss-Hermite nodes and weights for expectations over a standard normal variable."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(64)
    return nodes, weights / weights.sum()


class Immutable(InputError, AttributeError):
    """An attempt to change a distribution."""


class _Sealing(ABCMeta):
    """Makes each instance immutable once its constructor returns, and records the arguments."""

    if not TYPE_CHECKING:  # Type checkers would take these for the constructor's signature.

        def __call__(cls, *args, **kwargs):
            made = super().__call__(*args, **kwargs)
            vars(made)[SEALED] = True
            # Other arguments, such as an open file, might stop the distribution being pickled.
            if all(map(_is_plain, (*args, *kwargs.values()))):
                vars(made)[ARGUMENTS] = args, kwargs
            return made

        @property
        def __signature__(cls):
            if cls.__init__ is object.__init__:
                return inspect.Signature()
            return inspect.signature(functools.partial(cls.__init__, None))


def _is_plain(value: object) -> bool:
    if isinstance(value, (float, np.ndarray, type(None), int, str, np.number, Uncertain)):
        return True
    return all(map(_is_plain, value)) if isinstance(value, list | tuple) else is_frozen_scipy(value)


class Distribution(Uncertain, metaclass=_Sealing):
    """A random variable. One object used in two places is the same quantity in both.

    A subclass gives the two transforms and keeps its parameters as attributes. In a sweep a
    parameter may be an array, with a value for each sweep point, so write the transforms with
    numpy. Any other array, such as a table of quantiles, goes in an attribute whose name begins
    with an underscore.

    A distribution is immutable once its constructor has returned, apart from such private
    attributes and what its own methods set, such as a table that is built on first use.
    """

    @abstractmethod
    def from_normal(self, u: Array) -> Array:
        """Transform standard normal values to this variable: ``F⁻¹(Φ(u))``.

        Parameters
        ----------
        u : Array
            Standard normal values. Solvers go as far as ±12.

        Returns
        -------
        Array
            The values with the same probabilities of exceedance, in the variable's unit.
        """

    @abstractmethod
    def to_normal(self, x: Array) -> Array:
        """Transform values of this variable to standard normal ones: ``Φ⁻¹(F(x))``.

        Parameters
        ----------
        x : Array
            Values in the variable's unit.

        Returns
        -------
        Array
            The inverse of `from_normal`; infinite outside the support.
        """

    @property
    def source(self) -> object:
        """What is drawn. Variables with one source are views of the same random quantity.

        A subclass that is a view of another variable overrides this property to return that one.
        A plain attribute of this name, such as a citation, has no effect on what is drawn.
        """
        return vars(self).get("source", vars(self).get(ORIGINAL, self))

    @source.setter
    def source(self, value: object) -> None:
        vars(self)["source"] = value

    @property
    def mean(self) -> Numbers:
        """The mean; by Gauss-Hermite quadrature unless a subclass has a closed form."""
        values, weights = self._at_nodes()
        return self._per_variant(weights @ values)

    @property
    def std(self) -> Numbers:
        """The standard deviation; by quadrature unless a subclass has a closed form."""
        values, weights = self._at_nodes()
        return self._per_variant(np.sqrt(weights @ (values - weights @ values) ** 2))

    @property
    def stated(self) -> "Distribution":
        """The distribution as the user gave it, where this one is made from that."""
        return self

    def with_moments(self, mean: Numbers, std: Numbers) -> "Distribution":
        """Restate the distribution with other moments, as sensitivities need.

        Unless a subclass refits its own parameters, the distribution is shifted and scaled.

        Parameters
        ----------
        mean, std : float or Array
            The new mean and standard deviation of `stated`, in the variable's unit.

        Returns
        -------
        Distribution
            A new random variable.
        """
        stretch = std / self.std
        return _Rescaled(self, mean - stretch * self.mean, stretch)

    def _parameters(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _variants(self) -> int:
        """Return the number of sweep points that the parameters hold; 0 if none is an array."""
        lengths = [0]
        for value in self._parameters().values():
            if isinstance(value, Distribution):
                lengths.append(value._variants())
            elif isinstance(value, np.ndarray) and value.ndim:
                lengths.append(len(value))
        return max(lengths)

    def _take(self, variant: Index) -> Self:
        """Return this distribution with the parameters of sweep point `variant[i]` at point i."""
        taken = copy.copy(self)
        for name, value in self._parameters().items():
            if isinstance(value, Distribution):
                vars(taken)[name] = value._take(variant)
            elif isinstance(value, np.ndarray) and value.ndim:
                vars(taken)[name] = value[variant]
        return taken

    def _at_nodes(self) -> tuple[Array, Array]:
        nodes, weights = normal_quadrature()
        return self.from_normal(nodes[:, None]), weights

    def _per_variant(self, values: Array) -> Numbers:
        return values if len(values) > 1 else float(values[0])

    def _as_call(self) -> Call:
        identity = vars(self).get(ORIGINAL, self)
        if type(self).__repr__ is not Uncertain.__repr__:
            return Call("", (), {}, identity)
        args, kwargs = vars(self).get(ARGUMENTS, ((), self._parameters()))
        return Call(type(self).__name__, args, kwargs, identity)

    def __copy__(self) -> Self:
        """Return a new random variable, whose attributes a subclass's methods may still set."""
        twin = object.__new__(type(self))
        state: Any = object.__getstate__(self) or {}
        attributes, slots = state if isinstance(state, tuple) else (state, {})
        vars(twin).update({k: v for k, v in (attributes or {}).items() if k not in _RECORDS})
        for name, value in slots.items():
            object.__setattr__(twin, name, value)
        return twin

    def _check_mutable(self, name: str) -> None:
        is_guarded = SEALED in vars(self) and not name.startswith("_")
        if is_guarded and not _runs_a_method_of(sys._getframe(2), type(self)):
            raise Immutable(
                f"a distribution cannot be changed, since components may share it; make a new "
                f"{type(self).__name__}",
                key=name,
            )

    if not TYPE_CHECKING:  # Type checkers would then allow any attribute.

        def __setattr__(self, name, value):
            self._check_mutable(name)
            super().__setattr__(name, value)

        def __delattr__(self, name):
            self._check_mutable(name)
            super().__delattr__(name)


def _runs_a_method_of(frame: FrameType, cls: type) -> bool:
    code = frame.f_code
    if not code.co_argcount or not hasattr(cls, code.co_name):
        return False
    receiver = frame.f_locals.get(code.co_varnames[0])
    return receiver is cls or type(receiver) is cls


def arguments_of(distribution: Distribution) -> Mapping[str, Any]:
    """Return the keyword arguments with which a distribution was made, where they are known."""
    keywords: Mapping[str, Any] = vars(distribution).get(ARGUMENTS, ((), {}))[1]
    return keywords


class _Rescaled(Distribution):
    def __init__(self, parent: Distribution, shift: Numbers, stretch: Numbers) -> None:
        self.parent, self.shift, self.stretch = parent, shift, stretch

    def from_normal(self, u: Array) -> Array:
        return self.shift + self.stretch * self.parent.from_normal(u)

    def to_normal(self, x: Array) -> Array:
        return self.parent.to_normal((x - self.shift) / self.stretch)
