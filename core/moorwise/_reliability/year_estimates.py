"""Estimates of the probability of first failure in one year, and the annual Pf that follows."""

import math
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from moorwise._base.arrays import Array, Index, Numbers
from moorwise._reliability.solver import Estimate

Z95 = 1.959964
# Above this coefficient of variation, a sample's own estimate of its error is not to be relied on.
_ROUGH_COV = 0.1
_NO_SURVIVORS = 1e-12


@attrs.frozen
class Probability:
    """An estimate, its coefficient of variation, and its 95% interval.

    FORM's has a `cov` of 0. One that is not `known` has only its bounds.
    """

    value: float
    cov: float
    lower: float
    upper: float
    known: bool = True

    @classmethod
    def lognormal(cls, value: float, cov: float, unseen: float = 0.0) -> "Probability":
        """Give an estimate its interval. A rough one may have missed as much as `unseen`."""
        if value == 0:
            return cls(0.0, math.inf if unseen else 0.0, 0.0, unseen)
        factor = math.exp(Z95 * min(cov, 2.0))
        return cls(value, cov, value / factor, value * factor + unseen * (cov > _ROUGH_COV))

    @classmethod
    def of(cls, estimate: Estimate) -> "Probability":
        lower, upper = estimate.interval or (estimate.pf, estimate.pf)
        if not estimate.pf:
            return cls.lognormal(0.0, 0.0, upper)
        return cls(
            estimate.pf, estimate.cov or (upper - lower) / (2 * Z95 * estimate.pf), lower, upper
        )

    @property
    def error(self) -> float:
        """The standard error; 0 where there is no estimate of it."""
        return self.value * self.cov if self.cov < math.inf else 0.0

    def clearly_above(self, other: "Probability") -> bool:
        """Say whether the difference is outside its own 95% interval."""
        noise = math.hypot(self.value - self.lower, other.upper - other.value)
        return self.value - other.value >= noise

    def pooled(self, other: "Probability") -> "Probability":
        """Combine independent estimates by inverse variance, or keep the better of rough ones."""
        better, worse = sorted((self, other), key=lambda each: each.cov)
        if better.cov > 3 * _ROUGH_COV:
            return min(self, other, key=lambda each: each.upper)
        if worse.cov > min(_ROUGH_COV, 3 * better.cov) or not better.cov:
            return better
        weights = self.cov**-2, other.cov**-2
        mean = (weights[0] * self.value + weights[1] * other.value) / sum(weights)
        return Probability.lognormal(mean, sum(weights) ** -0.5)

    def less(self, other: "Probability") -> "Probability":
        """Subtract, counting the errors as independent."""
        value = max(self.value - other.value, 0.0)
        below = math.hypot(self.value - self.lower, other.upper - other.value)
        above = math.hypot(self.upper - self.value, other.value - other.lower)
        error = (below + above) / (2 * Z95)
        cov = error / value if value else math.inf if error else 0.0
        return Probability(value, cov, max(value - below, 0.0), value + above)


def from_shares(
    estimate: Estimate,
    blocks: Iterable[Array],
    kept: Index | slice = slice(None),
    chances: Numbers = 1.0,
) -> list[Probability]:
    """Divide a sampled Pf among years. `blocks` hold the shares ``a`` of the failures `kept`.

    With the weights ``w`` summing to 1, a year's part of Pf is ``p = Σ w a``. Pf itself is a mean
    over n draws, so its squared coefficient of variation is ``c² = Σ w² - 1/n``. In the same way
    the variance of the year's probability, over Pf², is ``Σ w² a² - p²/n``. Writing ``a`` as
    ``(a - p) + p`` and eliminating n gives

        Σ w² (a - p)²  +  2 p Σ w² (a - p)  +  p² c²:

    the scatter of the shares, their covariance with Pf, and the error of Pf. A negative
    covariance is left out, to be safe when the solver kept only some of its failures.

    Where the failures were `thinned`, each weight is divided by its chance. That adds the variance
    of the thinning to the first sum, as it should. The second takes one such weight and one as
    drawn.
    """
    assert estimate.weights is not None
    drawn = estimate.weights / estimate.weights.sum()
    w = drawn[kept] / chances / np.sum(drawn[kept] / chances)
    products, start = w * drawn[kept], 0
    sums: Array = np.zeros((4, 1))
    for a in blocks:
        at = slice(start, start := start + a.shape[1])
        sums = sums + np.array([a @ w[at], a @ w[at] ** 2, a**2 @ w[at] ** 2, a @ products[at]])
    p, squares_a, squares_aa, products_a = sums
    squares, cov = float(w @ w), Probability.of(estimate).cov
    scatter = np.maximum(squares_aa - 2 * p * squares_a + p**2 * squares, 0)
    covariance = 2 * p * np.maximum(products_a - p * products.sum(), 0)
    # Variance inflation from correlated Markov-chain samples: c² exceeds that of independent ones.
    inflation = max(cov**2 / float(drawn @ drawn), 1.0)
    if (
        estimate.failure_years is not None
    ):  # Its excess is a surrogate's error, common to all years.
        inflation = 1.0
    errors = np.sqrt(inflation * (scatter + covariance) + (p * cov) ** 2)
    unseen = 3 * squares * inflation * estimate.pf  # the rule of three, at the effective size
    return [
        Probability.lognormal(estimate.pf * share, error / (share or 1), unseen)
        for share, error in zip(p.tolist(), errors.tolist(), strict=True)
    ]


def reconciled(years: Sequence[Probability], total: float) -> list[Probability]:
    """Scale years from separate samples so that they add up to the `total`.

    As in a least-squares adjustment with equal relative errors, a year's relative change is in
    proportion to its size: the error of the total says nothing about a year that adds little to it.
    """
    values = np.array([year.value for year in years])
    if not values.any():
        return list(years)
    sizes = values / values.max()
    factors = (total / values.sum()) ** (sizes * sizes.sum() / (sizes @ sizes))
    factors *= total / (values @ factors)
    return [
        attrs.evolve(
            year, value=year.value * k, lower=year.lower * min(k, 1), upper=year.upper * max(k, 1)
        )
        for year, k in zip(years, factors.tolist(), strict=True)
    ]


def given_survival(
    years: Sequence[Probability], whole: Probability, ends: Sequence[float]
) -> Iterator[Probability | None]:
    """Yield each year's annual Pf given survival so far; None once nothing survives."""
    survivals = 1 - whole.value + np.cumsum([year.value for year in reversed(years)])[::-1]
    # Survival is known both from the years before and from those after; the closer counts.
    variances = np.array([year.error for year in years]) ** 2
    before = np.cumsum(variances) - variances
    after = np.cumsum(variances[::-1])[::-1] - variances + whole.error**2
    errors = np.sqrt(np.maximum(np.minimum(before, after), 0))
    for year, end, survival, error in zip(years, ends, survivals, errors, strict=True):
        if not year.known:
            yield year
        elif survival < _NO_SURVIVORS:
            yield None
        else:
            cov = math.hypot(year.cov, error / survival)
            wider = math.exp(Z95 * min(cov - year.cov, 2.0)) if cov < math.inf else 1.0
            value, lower, upper = (
                float(yearly_rate(first / survival, end % 1 or 1))
                for first in (year.value, year.lower / wider, year.upper * wider)
            )
            yield Probability(value, cov, lower, upper)


def yearly_rate(probability: Numbers, years: float) -> Array:
    """Return the constant annual Pf that gives `probability` within so many `years`."""
    probability = np.minimum(probability, 1.0)
    with np.errstate(divide="ignore"):
        return np.asarray(probability if years == 1 else -np.expm1(np.log1p(-probability) / years))


def year_ends(years: float) -> list[float]:
    """List the ends of the years of a period, the last of which may be a part of a year."""
    return [whole_if_so(min(year, years)) for year in range(1, math.ceil(years) + 1)]


def whole_if_so(value: float) -> float:
    """Return a whole number as an int, so that it prints as 25 and not 25.0."""
    return int(value) if value == int(value) else value
