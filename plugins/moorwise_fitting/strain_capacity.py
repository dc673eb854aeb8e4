"""A rope that parts when its cumulative strain, by one of EQE's forms, reaches a limit."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from moorwise import (
    Array,
    Doubt,
    Gamma,
    InputError,
    Normal,
    Real,
    Sample,
    inner,
    is_fixed,
    number,
    numbers,
    quantity,
)
from moorwise_fitting.strain_forms import (
    FORMS,
    WEAK_R_SQUARED,
    Growth,
    Quantities,
    growth_of,
    terms_at,
)

TESTED = ("mean_load", "load_range", "frequency", "cycles", "breaking_strength")

_FARTHEST = 20.0  # The standard normal value beyond which χ² could underflow.

# Empirical limits for doubts
_FAR_RATIO = 3.0  # of a service load to the nearest tested one
_LEAST_T = 2.0  # of the effect of cycles to its standard error

_UNPROVEN = (
    "strain to failure is a hypothesis that EQE could not confirm on its own tests; it takes the "
    "fitted strain as permanent, and as independent of the strain at which the rope parts"
)


def _tested(what: str, unit: str = "") -> Any:
    return numbers(unit, default=None, above=0, doc=f"Least and greatest {what} of the tests")


@attrs.frozen(kw_only=True)
class StrainToFailure:
    """A rope whose cumulative strain follows one of EQE's forms, and that parts at a set strain.

    `moorwise fit strain --out` writes one, for the limit state `cumulative_strain`. Strains are
    fractions, and loads are fractions of `breaking_strength`, which is also its strength in an
    overload.

    Parameters
    ----------
    breaking_strength : Real
        Of the rope, kN, on the same basis as in the tests (rated or measured).
    failure_strain : Real
        The strain at which it parts. EQE's 11 break tests centre on about 0.08.
    form : {1, 2, 3, 5, 6}
        The number of the form in EQE's Table 4.2.
    coefficients : sequence of float
        Of the form's terms, in their order.
    sigma : float
        Standard deviation of a specimen's strain about the form.
    r_squared : float, optional
        The share of the tests' variance that the form explains.
    tested_mean_load, tested_load_range, tested_cycles : sequence of float, optional
        The least and the greatest value in the tests.
    tested_frequency, tested_breaking_strength : sequence of float, optional
        Likewise, in Hz and in kN.
    fit_tests : int, optional
        The number of tests. With it, the coefficients and `sigma` are uncertain.
    fit_covariance : sequence of float, optional
        The covariance of the coefficients over σ², row after row.

    References
    ----------
    EQE International, "Polyester Moorings Reliability and Data Uncertainty Assessment" (1999),
    section 4.2.1 and Table 4.2.
    """

    breaking_strength: Real = quantity(
        "kN", above=0, usual=(50, 100_000), doc="Strength of which the loads are fractions"
    )
    failure_strain: Real = quantity(
        above=0,
        below=1,
        usual=(0.005, 0.4),
        doc='Strain at which the rope parts, as 0.08 or "8 %"',
    )
    form: int = number(at_least=1, at_most=len(FORMS), whole=True, doc="In EQE's Table 4.2")
    coefficients: Sequence[float] = numbers(doc="Of the form's terms, in their order")
    sigma: float = number(
        at_least=0,
        usual=(None, 0.05),
        slip="strains are fractions, not %",
        doc="Standard deviation of a specimen's strain about the form",
    )
    r_squared: float | None = number(default=None, at_most=1, doc="R² of the fit")
    tested_mean_load: Sequence[float] | None = _tested("mean load, over the strength,")
    tested_load_range: Sequence[float] | None = _tested("load range, over the strength,")
    tested_frequency: Sequence[float] | None = _tested("frequency", "Hz")
    tested_cycles: Sequence[float] | None = _tested("number of cycles")
    tested_breaking_strength: Sequence[float] | None = _tested("breaking strength", "kN")
    fit_tests: int | None = number(
        default=None,
        at_least=1,
        below=1e7,
        whole=True,
        doc="Tests to which the form was fitted; with it, Pf counts the fit's uncertainty",
    )
    fit_covariance: Sequence[float] | None = numbers(
        default=None, doc="Covariance of the coefficients over σ², row after row"
    )
    _scatter: Real = inner(
        lambda _: Normal(mean=0, std=1),
        name="strain_scatter",
        doc="Standard deviations by which this rope's strain lies above the form",
    )
    _u_sigma: Real = inner(
        lambda rope: Normal(mean=0, std=1) if rope.fit_tests else 0.0,
        name="fit_uncertainty_sigma",
        doc="Standard normal; the true σ rises with it",
    )
    _u_coefficients: tuple[Real, ...] = inner(
        lambda rope: tuple(Normal(mean=0, std=1) for _ in rope.coefficients if rope.fit_tests),
        name="fit_uncertainty_coefficients",
        doc="Standard normal; the independent errors of the coefficients",
    )

    def __attrs_post_init__(self) -> None:
        growth_of(self.form, self.coefficients)
        for name in TESTED:
            span = getattr(self, f"tested_{name}")
            if span is not None and (len(span) != 2 or span[0] > span[1]):
                raise InputError("must be the least value, then the greatest", key=f"tested_{name}")
        if (self.fit_tests is None) != (self.fit_covariance is None):
            raise InputError("give both fit_tests and fit_covariance, or neither")
        if self.fit_tests is not None:
            if self.fit_tests <= len(self.coefficients):
                raise InputError("must exceed the number of coefficients", key="fit_tests")
            self._cholesky_factor()

    def strength(self, x: Sample, age: float) -> Array:
        """Give the strength in an overload. Strain is taken not to weaken the rope until it parts.

        Parameters
        ----------
        x : Sample
            The values of the variables.
        age : float
            In years; it has no effect.

        Returns
        -------
        ndarray
            The breaking strength, kN.
        """
        return x[self.breaking_strength]

    def strain(self, x: Sample, test: Quantities) -> Array:
        """Give the strain that this rope reaches in a test of constant amplitude.

        Parameters
        ----------
        x : Sample
            The values of the variables.
        test : mapping of str to ndarray
            ``mean_load`` and ``load_range``, over the strength; ``frequency``, Hz; ``cycles``; and
            ``breaking_strength``, kN. All are above 0.

        Returns
        -------
        ndarray
            The strain, as a fraction. It never falls as the cycles rise.
        """
        sigma: Any = self.sigma
        b: list[Any] = list(self.coefficients)
        if self.fit_tests is not None:
            # The posterior under flat priors and 1/σ: σ² is s² ν / χ²(ν), and b is normal given σ.
            half = (self.fit_tests - len(b)) / 2
            u = np.clip(x[self._u_sigma], -_FARTHEST, _FARTHEST)
            sigma = sigma / np.sqrt(Gamma(shape=half, scale=1 / half).from_normal(-u))
            errors = [x[each] for each in self._u_coefficients]
            b = [
                best + sigma * _dot(row, errors)
                for best, row in zip(b, self._cholesky_factor(), strict=True)
            ]
        # Where the drawn strain falls with cycles, the greatest is that of the first cycle.
        recovered = np.minimum(b[self._growth.cycles_term], 0) * np.log(test["cycles"])
        return np.asarray(_dot(b, terms_at(self.form, test)) - recovered + sigma * x[self._scatter])

    @property
    def _growth(self) -> Growth:
        return growth_of(self.form, self.coefficients)

    def _assumptions(self) -> dict[str, Any]:
        """Say what the model assumes, and doubt a poor fit."""
        k, error = self._growth.cycles_term, 0.0
        if self.fit_tests is not None:
            error = self.sigma * float(np.linalg.norm(self._cholesky_factor()[k]))
        return {
            _UNPROVEN: True,
            "failure_strain is taken as exact, so Pf leaves out its scatter; give it a "
            "distribution": is_fixed(self.failure_strain),
            Doubt("the form explains less than half of the scatter in its tests' strain"): (
                self.r_squared is not None and self.r_squared < WEAK_R_SQUARED
            ),
            Doubt("the tests do not establish that strain grows with cycles"): (
                self.coefficients[k] < _LEAST_T * error
            ),
        }

    def _extrapolation(self, test: Quantities) -> dict[str, Any]:
        """Note each quantity of `test` that is outside those tested, and doubt a load far out."""
        found: dict[str, Any] = {}
        for name in TESTED:
            if (span := getattr(self, f"tested_{name}")) is None:
                continue
            # A converted unit must not push a value over the limit.
            ratio = np.round(np.maximum(span[0] / test[name], test[name] / span[1]), 6)
            what, tested = name.replace("_", " "), f"those tested, {span[0]:.3g} to {span[1]:.3g}"
            far = ratio > (_FAR_RATIO if "load" in name else np.inf)
            found[f"the strain is an extrapolation in {what}, beyond {tested}"] = (ratio > 1) & ~far
            doubt = f"the {what} is far from {tested}, so the form says little; check the units"
            found[Doubt(doubt)] = far
        return found

    def _cholesky_factor(self) -> Array:
        size = len(self.coefficients)
        try:
            covariance = np.reshape(self.fit_covariance or (), (size, size))
            if np.allclose(covariance, covariance.T):
                return np.asarray(np.linalg.cholesky(covariance))
        except (ValueError, np.linalg.LinAlgError):
            pass
        raise InputError(
            f"must be the {size * size} entries of a symmetric, positive definite matrix",
            key="fit_covariance",
        )


def _dot(first: Any, second: Any) -> Any:
    """Sum the products of two lists, whose items may be numbers or arrays."""
    return sum(a * b for a, b in zip(first, second, strict=True))
