"""Correlated variables by Nataf's model: normal variables, correlated so as to give `rho`."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from moorwise._base.arrays import Array
from moorwise._base.errors import InputError
from moorwise._variables.derived import as_distribution
from moorwise._variables.distribution import Distribution, normal_quadrature
from moorwise._variables.identity import add_correlation, mark_stated, source_of
from moorwise._variables.real import Conditional, Variable, Yearly


def _marginal(variable: Any) -> Distribution:
    variable = variable.variable if isinstance(variable, Yearly) else variable
    if isinstance(variable, Conditional):
        raise InputError("a variable whose parameters are uncertain cannot be correlated")
    return as_distribution(variable)


@attrs.frozen
class Correlation:
    """The correlation between two random variables, by Nataf's model.

    Parameters
    ----------
    first, second : Distribution, Yearly or frozen scipy distribution
        The same objects that the limit state holds.
    rho : float
        Pearson's correlation coefficient of the variables themselves.

    Raises
    ------
    InputError
        If the two distributions cannot have that correlation.

    Examples
    --------
    >>> from moorwise import Lognormal, Normal
    >>> Correlation(Lognormal(mean=16, cov=0.15), Normal(mean=5, std=1), 0.3).rho
    0.3
    """

    first: Distribution = attrs.field(converter=_marginal)
    second: Distribution = attrs.field(converter=_marginal)
    rho: float

    def __attrs_post_init__(self) -> None:
        if isinstance(self.rho, bool) or not isinstance(self.rho, int | float):
            raise InputError("must be a number", key="rho")
        if source_of(self.first) is source_of(self.second):
            raise InputError("a variable cannot be correlated with itself")
        normal_correlation(self.first, self.second, self.rho)
        # A component's copy must keep a correlated default, or the correlation would be lost.
        mark_stated(self.first)
        mark_stated(self.second)


def attach(pairs: Sequence[Correlation], views: Iterable[Variable]) -> None:
    """Make each of a case's own `views` carry those of `pairs` that concern its variable."""
    ends = [(source_of(pair.first), source_of(pair.second)) for pair in pairs]
    for view in dict.fromkeys(views):
        source = source_of(view)
        for pair, both in zip(pairs, ends, strict=True):
            if source in both:
                add_correlation(view, pair)


def normal_correlation(first: Distribution, second: Distribution, rho: float) -> float:
    """Find the correlation of the underlying normal variables that gives the marginals `rho`.

    By Mehler's formula, `rho` is a power series in it, whose coefficients are the products of the
    two transforms' Hermite coefficients. The series is inverted by bisection.
    """
    series = _hermite_coefficients(first) * _hermite_coefficients(second)
    powers = np.arange(1, len(series) + 1)
    lowest, highest = series @ (-1.0) ** powers, series.sum()
    if not (lowest < rho < highest and abs(rho) < 1):
        raise InputError(
            f"these two distributions cannot have a correlation of {rho:g}; "
            f"it must lie strictly between {lowest:.4g} and {highest:.4g}",
            key="rho",
        )
    low, high = -1.0, 1.0
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (middle, high) if series @ middle**powers < rho else (low, middle)
    return (low + high) / 2


def cholesky_factor(
    sources: Sequence[object],
    correlations: Iterable[Correlation],
    replaced: Mapping[object, Distribution] | None = None,
) -> Array | None:
    """Return L such that ``L @ u`` has the normal correlations of `sources`; None if none."""
    place = {source: i for i, source in enumerate(sources)}
    matrix, seen = np.eye(len(sources)), set()
    for pair in correlations:
        a, b = source_of(pair.first), source_of(pair.second)
        if frozenset((a, b)) in seen:
            raise InputError("the same two variables are correlated twice", key="correlations")
        if a in place and b in place:
            seen.add(frozenset((a, b)))
            marginals = {a: pair.first, b: pair.second, **(replaced or {})}
            normal = normal_correlation(marginals[a], marginals[b], pair.rho)
            matrix[place[a], place[b]] = matrix[place[b], place[a]] = normal
    try:
        return np.linalg.cholesky(matrix).astype(float) if seen else None
    except np.linalg.LinAlgError:
        raise InputError(
            "the correlations contradict each other (their matrix is not positive definite); "
            "a pair that is not listed has a correlation of 0",
            key="correlations",
        ) from None


def _hermite_coefficients(marginal: Distribution) -> Array:
    if marginal._variants():
        raise InputError("a correlated variable takes one value for each parameter")
    nodes, _ = normal_quadrature()
    # Some scipy distributions give up far out in the tails, where the weights are negligible.
    values = marginal.from_normal(nodes)
    values = np.where(np.isfinite(values) | (np.abs(nodes) < 8), values, marginal.mean)
    if not (np.isfinite(marginal.std) and np.isfinite(values).all()):
        raise InputError("a variable without a finite variance cannot be correlated")
    coefficients = _projection() @ ((values - marginal.mean) / marginal.std)
    return coefficients / float(np.linalg.norm(coefficients))


@functools.cache
def _projection() -> Array:
    """Return the matrix from values at the nodes to orthonormal Hermite coefficients 1, 2, ..."""
    nodes, weights = normal_quadrature()
    rows = [np.ones_like(nodes), nodes]
    for k in range(1, len(nodes) - 1):
        rows.append((nodes * rows[k] - np.sqrt(k) * rows[k - 1]) / np.sqrt(k + 1))
    return np.array(rows[1:]) * weights
