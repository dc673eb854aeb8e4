"""The yearly maximum load, from the most probable maxima of two design storms."""

import functools
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from moorwise import (
    Array,
    Distribution,
    Doubt,
    ExtremeLoad,
    Gumbel,
    InputError,
    Normal,
    Real,
    Sample,
    Weibull,
    conditional,
    inner,
    link,
    mean_of,
    number,
    quantity,
    share_storm,
)
from moorwise_extremes import convolution
from moorwise_extremes.annual_maximum import (
    USUAL_TENSION,
    correlated,
    require_together,
    shared_fit_notes,
)

STANISIC = (
    "Stanisic, Efthymiou, White and Kimiaei, Mooring System Reliability in Tropical "
    "Cyclone and North Sea Winter Storm Environments"
)

_TINY = 1e-9
_LARGEST_RATIO = 100
_REACH = 10.0  # Bounds the extrapolation of the fit's error, in spans from 100 to 10,000 years.
# Empirical limits for doubts.
_USUAL_MPM_RATIO = (1.02, 4.0)
_USUAL_A_RATIO = 5.0


def mpm_distribution(
    mpm_100: float | Array, mpm_10000: float | Array, mpm_location: float | Array = 0.0
) -> Distribution:
    """Give the Weibull that starts at `mpm_location` and passes through both design storms."""
    # Uncertain MPMs can be drawn in the wrong order; every year then has the 100-year storm.
    excess = np.maximum(mpm_100 - mpm_location, _TINY)
    ratio = np.clip((mpm_10000 - mpm_location) / excess, 1 + _TINY, _LARGEST_RATIO)
    shape = np.log(2) / np.log(ratio)
    location = np.minimum(mpm_location, np.maximum(mpm_100, 0))
    return Weibull(shape=shape, scale=excess / np.log(100) ** (1 / shape), location=location)


def _mpm(load: "LongTermExtreme") -> Real:
    ratio = mean_of(load.mpm_10000) / mean_of(load.mpm_100)
    if np.any(ratio <= 1):
        raise InputError("must be above mpm_100", key="mpm_10000")
    if np.any(ratio > _LARGEST_RATIO):
        raise InputError(
            f"is over {_LARGEST_RATIO} times mpm_100; check the units", key="mpm_10000"
        )
    low, high, location = map(mean_of, (load.mpm_100, load.mpm_10000, load.mpm_location))
    if np.any(high - location > _LARGEST_RATIO * (low - location)):
        raise InputError("must be well below mpm_100", key="mpm_location")
    mpms = {key: getattr(load, key) for key in ("mpm_100", "mpm_10000", "mpm_location")}
    return conditional(mpm_distribution, **mpms)


def _fit_variable(load: "LongTermExtreme") -> Normal | None:
    return None if load.fit_cov_100 is None else Normal(mean=0, std=1)


def _gumbel_a(doc: str) -> Any:
    slip = "A is the MPM over the Gumbel scale; it is neither that scale nor its inverse"
    return quantity(above=0, usual=(2, 200), slip=slip, doc=doc)


def _model_cov(default: float, doc: str) -> Any:
    slip = "it is a fraction, so 6% is 0.06"
    return quantity(default=default, at_least=0, below=1, usual=(0.005, 0.4), slip=slip, doc=doc)


@attrs.frozen(kw_only=True)
class LongTermExtreme:
    """The largest tension of a year: ``M · (1 + G / A) · (1 + c · N)``.

    M is the most probable maximum (MPM) of the year's worst storm, G a standard Gumbel variable for
    the scatter within it, and N a standard normal model error, drawn once for all years. A and c
    are linear in M between their 100- and 10,000-year values, and constant outside.

    Parameters
    ----------
    mpm_100, mpm_10000 : Real
        The MPMs of the 100- and 10,000-year storms, kN.
    gumbel_a_100, gumbel_a_10000 : Real
        A in those storms: the MPM over the Gumbel scale of the storm's maximum.
    model_cov_100, model_cov_10000 : Real
        c in those storms: the coefficient of variation of the model error, as a fraction.
    mpm_location : Real
        The location of M's Weibull distribution, kN: the least MPM of any year.
    fit_cov_100, fit_cov_10000, fit_correlation : float, optional
        The relative standard errors of the two MPMs, and their correlation, as a fit to records
        gives them. These errors are drawn once for all years.
    same_storm_as : LongTermExtreme, optional
        Another load, with which this one shares the quantile of M, and G, N and the fit's errors.

    Notes
    -----
    `exceedance`, `return_level` and `equivalent_percentile` take an uncertain key at its mean, and
    leave out the errors of the fit.

    References
    ----------
    Stanisic, Efthymiou, White and Kimiaei, "Mooring System Reliability in Tropical Cyclone and
    North Sea Winter Storm Environments".

    Examples
    --------
    >>> load = LongTermExtreme(mpm_100=7830, mpm_10000=15290, gumbel_a_100=20, gumbel_a_10000=9.5)
    >>> round(float(load.return_level(100)))
    8132
    """

    mpm_100: Real = quantity("kN", above=0, usual=USUAL_TENSION, doc="MPM in the 100-year storm")
    mpm_10000: Real = quantity(
        "kN", above=0, usual=USUAL_TENSION, doc="MPM in the 10,000-year storm"
    )
    gumbel_a_100: Real = _gumbel_a("A at 100 years: MPM over the Gumbel scale")
    gumbel_a_10000: Real = _gumbel_a("A at 10,000 years")
    model_cov_100: Real = _model_cov(0.06, "c at 100 years")
    model_cov_10000: Real = _model_cov(0.08, "c at 10,000 years")
    mpm_location: Real = quantity(
        "kN", default=0.0, at_least=0, doc="The least MPM of any year, for a high mean tension"
    )
    fit_cov_100: float | None = number(
        default=None, at_least=0, below=1, doc="Relative standard error of the fitted `mpm_100`"
    )
    fit_cov_10000: float | None = number(
        default=None, at_least=0, below=1, doc="The same for `mpm_10000`"
    )
    fit_correlation: float | None = number(
        default=None, at_least=-1, at_most=1, doc="Correlation of those two errors"
    )
    same_storm_as: Any = link(
        ExtremeLoad, "loads", optional=True, doc="A load of this kind whose storms it meets"
    )
    _mpm: Real = inner(_mpm, "kN", yearly=True, name="mpm", doc="M")
    _short_term: Real = inner(
        lambda _: Gumbel(location=0, scale=1), yearly=True, name="short_term", doc="G"
    )
    _model_error: Real = inner(lambda _: Normal(mean=0, std=1), name="model_error", doc="N")
    _error_100: Any = inner(
        _fit_variable, name="fit_uncertainty_mpm_100", doc="Uncertainty of the fitted `mpm_100`"
    )
    _error_10000: Any = inner(
        _fit_variable, name="fit_uncertainty_mpm_10000", doc="The same for `mpm_10000`"
    )

    def __attrs_post_init__(self) -> None:
        require_together(self, "fit_cov_100", "fit_cov_10000", "fit_correlation")
        share_storm(self, "_mpm", "_short_term", "_model_error", "_error_100", "_error_10000")

    def yearly_maximum(self, x: Sample) -> Array:
        """Give the largest tension of the sample's year.

        Parameters
        ----------
        x : Sample
            The values of the variables.

        Returns
        -------
        numpy.ndarray
            The tension at each point, kN.
        """
        mpm = x[self._mpm]
        a, cov = self._scatter(x, mpm)
        # Far in the lower tails both factors could be negative, and their product a large load.
        model_factor = np.maximum(1 + cov * x[self._model_error], 0)
        tension = mpm * (1 + x[self._short_term] / a) * model_factor
        return np.asarray(
            tension if self._error_100 is None else tension * self._fit_factor(x, mpm)
        )

    def exceedance(
        self, tension: ArrayLike, *, short_term: bool = True, model_error: bool = True
    ) -> Array:
        """Give the probability that a year's largest load exceeds each `tension`, by quadrature.

        Parameters
        ----------
        tension : array_like
            In kN.
        short_term, model_error : bool
            Whether to include the variability within a storm, and the model error.

        Returns
        -------
        numpy.ndarray
            The annual probabilities of exceedance.
        """
        at = functools.partial(self._exceedance, short_term=short_term, model_error=model_error)
        with np.errstate(all="ignore"):
            return np.asarray(np.vectorize(at, otypes=[float])(tension))[()]

    def return_level(
        self, return_period: ArrayLike, *, short_term: bool = True, model_error: bool = True
    ) -> Array:
        """Give the tension that is exceeded with probability ``1 / return_period`` in a year.

        Parameters
        ----------
        return_period : array_like
            In years, above 1.
        short_term, model_error : bool
            Whether to include the variability within a storm, and the model error.

        Returns
        -------
        numpy.ndarray
            The tensions, kN.
        """
        probability = convolution.yearly_probability(return_period)
        mpm = self._mpm_distribution(Sample()).from_normal(-special.ndtri(probability))
        if not (short_term or model_error):
            return mpm
        at = functools.partial(self._exceedance, short_term=short_term, model_error=model_error)
        search = np.vectorize(functools.partial(convolution.level_at, at), otypes=[float])
        with np.errstate(all="ignore"):
            return np.asarray(search(probability, mpm))[()]

    def equivalent_percentile(
        self, return_period: ArrayLike, *, model_error: bool = False
    ) -> Array:
        """Give the percentile of the design storm's largest load that equals the return level.

        Parameters
        ----------
        return_period : array_like
            In years, above 1.
        model_error : bool
            Whether the return level includes model error. The paper's does not.

        Returns
        -------
        numpy.ndarray
            Percentiles from 0 to 100. The MPM itself is the 37th.
        """
        mpm = self.return_level(return_period, short_term=False, model_error=False)
        level = self.return_level(return_period, model_error=model_error)
        a, _ = self._scatter(Sample(), mpm)
        return 100 * (1 - convolution.gumbel_exceedance(level, mpm, a))

    def characteristic_load(self, x: Sample, return_period: float) -> Array:
        """Give the MPM of a design storm, without short-term variability or model error.

        Parameters
        ----------
        x : Sample
            The values of the variables.
        return_period : float
            Of the storm, in years.

        Returns
        -------
        numpy.ndarray
            The MPM, kN.
        """
        distribution = self._mpm_distribution(x)
        return distribution.from_normal(
            -special.ndtri(convolution.yearly_probability(return_period))
        )

    def warnings(self, x: Sample) -> dict[str, Any]:
        """Check the two design storms against each other.

        Parameters
        ----------
        x : Sample
            Every variable at its mean.

        Returns
        -------
        dict
            Each warning's text, and the condition under which it applies.
        """
        ratio, (least, most) = x[self.mpm_10000] / x[self.mpm_100], _USUAL_MPM_RATIO
        a_ratio = x[self.gumbel_a_100] / x[self.gumbel_a_10000]
        steep = f"mpm_10000 is over {most:g} times mpm_100; is one in tonnes and the other in kN?"
        flat = f"mpm_10000 is within {least - 1:.0%} of mpm_100, so rare storms add almost no load"
        apart = f"gumbel_a_100 and gumbel_a_10000 differ over {_USUAL_A_RATIO:g} times; check both"
        return {
            Doubt(steep): ratio > most,
            Doubt(flat): ratio < least,
            Doubt(apart): np.maximum(a_ratio, 1 / a_ratio) > _USUAL_A_RATIO,
            **shared_fit_notes(self, "_error_100"),
        }

    def sources(self) -> list[str]:
        """List the papers on which the model rests.

        Returns
        -------
        list of str
            The citations.
        """
        return [STANISIC]

    def _scatter(self, x: Sample, mpm: Array) -> tuple[Array, Array]:
        """Give A and c in a storm with that `mpm`, kN."""
        low = x[self.mpm_100]
        span = np.maximum(x[self.mpm_10000] - low, _TINY)
        along = np.minimum(np.maximum((mpm - low) / span, 0), 1)
        a, cov = np.maximum(x[self.gumbel_a_100], _TINY), x[self.model_cov_100]
        return (
            a + along * (np.maximum(x[self.gumbel_a_10000], _TINY) - a),
            cov + along * (x[self.model_cov_10000] - cov),
        )

    def _fit_factor(self, x: Sample, mpm: Array) -> Array:
        """Give the fit's error in a storm. Its logarithm is linear in ln MPM, as the fit is."""
        low, high = np.maximum(x[self.mpm_100], _TINY), np.maximum(x[self.mpm_10000], _TINY)
        along = np.log(np.maximum(mpm, _TINY) / low) / np.maximum(np.log(high / low), _TINY)
        assert self.fit_cov_100 is not None
        u = x[self._error_100]
        at_100 = self.fit_cov_100 * u
        at_10000 = self.fit_cov_10000 * correlated(u, x[self._error_10000], self.fit_correlation)
        return np.asarray(np.exp(at_100 + np.clip(along, -_REACH, _REACH) * (at_10000 - at_100)))

    def _mpm_distribution(self, x: Sample) -> Distribution:
        return mpm_distribution(x[self.mpm_100], x[self.mpm_10000], x[self.mpm_location])

    def _exceedance(self, tension: float, *, short_term: bool, model_error: bool) -> float:
        if tension <= 0:
            return 1.0
        distribution = self._mpm_distribution(Sample())
        if not (short_term or model_error):
            return float(special.ndtr(-distribution.to_normal(np.asarray(tension))))
        mpm, weights = convolution.mpm_quadrature(distribution, tension)
        a, cov = self._scatter(Sample(), mpm)
        exceeds = convolution.storm_exceedance(
            tension, mpm, a if short_term else None, cov if model_error else None
        )
        return min(float(weights @ exceeds), 1.0)
