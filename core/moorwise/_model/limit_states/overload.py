"""Breaking under the largest load of a year: the ultimate limit state, and its code check."""

from typing import Any

import attrs
import numpy as np

from moorwise._base.arrays import Array
from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError
from moorwise._model.characteristic import characteristic_load, characteristic_strength
from moorwise._model.fields import link, number, quantity, text
from moorwise._model.interfaces import ExtremeLoad, StrengthCapacity, YearByYear
from moorwise._variables.notation import Measured
from moorwise._variables.real import Real, is_fixed
from moorwise._variables.sample import Draws, Sample

_PARTIAL_FACTOR_KEYS = ("mean_factor", "dynamic_factor", "mean_tension")
_CHECK_KEYS = (
    "factor_of_safety",
    *_PARTIAL_FACTOR_KEYS,
    "strength_factor",
    "characteristic_load",
    "characteristic_strength",
)
# Mean strength over characteristic load. Designs lie near 2, and tonnes typed as kN move that
# 9.8 times. The bounds are empirical.
_LEAST_RATIO, _MOST_RATIO = 0.4, 8.0
# A 100-year load is seldom more than this many times the mean yearly maximum.
_MOST_OVER_MEAN = 3.0
_ROUNDING = 1e-9  # A part that is sized to exactly its factor meets it.


@attrs.frozen
class _Linked(YearByYear):
    """The fields that go by position; type checkers see that only if they have their own class."""

    load: ExtremeLoad = link(ExtremeLoad, "loads", doc="A load with a yearly maximum")
    capacity: StrengthCapacity = link(StrengthCapacity, "capacities", doc="What must hold it")


@attrs.frozen(kw_only=True)
class Overload(_Linked):
    """The largest load of some year exceeds the strength at that year's end.

    For a code check beside Pf, give a `preset`, a `factor_of_safety`, or partial factors with the
    `mean_tension`. The check is of the characteristic strength at the end of `years`.

    Parameters
    ----------
    load : ExtremeLoad
        A load with a yearly maximum.
    capacity : StrengthCapacity
        What must hold it.
    years : int, default 1
        Period of the Pf, in years.
    target_pf, target_annual_pf : float, optional
        The largest acceptable Pf over `years`, and in any one year.
    factor_of_safety : float, optional
        The check is ``factor_of_safety · T <= strength_factor · S``, where T and S are the
        characteristic load and strength.
    mean_factor, dynamic_factor : float, optional
        Partial factors. The check is
        ``mean_factor · T_mean + dynamic_factor · (T - T_mean) <= strength_factor · S``.
    mean_tension : float, optional
        T_mean, the mean tension in the characteristic storm, kN.
    strength_factor : float, default 1
        The share of S that the code allows.
    return_period : float, default 100
        Return period of T, in years.
    characteristic_load, characteristic_strength : float, optional
        T and S in kN, in place of those that the load and the capacity give.
    code : str, optional
        The source of the factors, to show with the check.

    Raises
    ------
    InputError
        If a code check is incomplete, or mixes the two formats.

    Examples
    --------
    >>> import moorwise as mw
    >>> from moorwise_chain import Chain
    >>> from moorwise_extremes import AnnualMaximum
    >>> storm = AnnualMaximum(tension=mw.Gumbel(location=4000, scale=400))
    >>> result = mw.solve(Overload(storm, Chain(mbl=9000), factor_of_safety=1.67), solver="form")
    >>> round(result.details["strength_over_load"], 2), result.details["design_check"]
    (1.54, 'missed')
    """

    factor_of_safety: Real | None = quantity(
        default=None, at_least=1, usual=(None, 6), doc="Code check: least strength over load"
    )
    mean_factor: Real | None = quantity(
        default=None, at_least=1, usual=(None, 3), doc="Code check: partial factor on mean tension"
    )
    dynamic_factor: Real | None = quantity(
        default=None, at_least=1, usual=(None, 4), doc="Code check: partial factor on the rest"
    )
    mean_tension: Real | None = quantity(
        "kN", default=None, at_least=0, doc="For partial factors: mean in the characteristic storm"
    )
    strength_factor: Real = quantity(
        default=1.0, above=0, at_most=1, doc="Code check: share of the strength that counts"
    )
    return_period: float = number(
        "year", default=100, above=1, doc="Return period of the characteristic load"
    )
    characteristic_load: Real | None = quantity(
        "kN", default=None, above=0, doc="In place of the load's own"
    )
    characteristic_strength: Real | None = quantity(
        "kN", default=None, above=0, doc="In place of the capacity's own, at the end of `years`"
    )
    code: str = text(default="", doc="Source of the factors, to show with the check")

    def __attrs_post_init__(self) -> None:
        for key in _CHECK_KEYS:
            if (value := getattr(self, key)) is not None and not is_fixed(value):
                raise InputError("cannot be uncertain, as a code check is deterministic", key=key)
        if any(getattr(self, key) is not None for key in _PARTIAL_FACTOR_KEYS):
            if self.factor_of_safety is not None:
                raise InputError("give factor_of_safety, or partial factors, not both")
            for key in _PARTIAL_FACTOR_KEYS:
                if getattr(self, key) is None:
                    needed = ", ".join(_PARTIAL_FACTOR_KEYS)
                    raise InputError(f"is missing; partial factors need {needed}", key=key)
        if self._has_code_check:
            self._check_characteristic_values()
        elif self.code or np.any(np.asarray(self.strength_factor) != 1):
            raise InputError("is missing; a code check needs it", key="factor_of_safety")

    def margin_in_year(self, x: Sample, age: float) -> Array:
        return self.capacity.strength(x, age) - x.cached(self.load.yearly_maximum)

    def details(self, x: Sample) -> dict[str, Any]:
        """Give the characteristic load and strength, their ratio, and any code check."""
        in_last_year = self.capacity.strength(x.year(self.years), float(self.years))
        details: dict[str, Any] = {"strength_in_last_year": Measured(in_last_year, "kN")}
        load, strength = self._load(x), self._strength(x)
        if load is not None:
            details["characteristic_load"] = Measured(load, "kN")
        if strength is not None:
            details["characteristic_strength"] = Measured(strength, "kN")
        if load is not None and strength is not None:
            details["strength_over_load"] = strength / load
            if self._has_code_check:
                details |= self._code_check(x, load, strength)
        return details

    def warnings(self, x: Sample) -> dict[str, Any]:
        """Doubt a strength that is out of all proportion to the load."""
        first_year = x.year(1)
        load, most = characteristic_load(self.load, x, 100.0), _MOST_RATIO
        if load is None:
            load, most = self.load.yearly_maximum(first_year), _MOST_RATIO * _MOST_OVER_MEAN
        strength = self.capacity.strength(first_year, 0.0)
        advice = "check that both are in kN, and not in tonnes, MN or N"
        warnings: dict[str, Any] = {
            Doubt(f"the strength is over {_MOST_RATIO:g} times the load; {advice}"): (
                strength > most * load
            ),
            Doubt(f"the strength is under {_LEAST_RATIO:g} times the load; {advice}"): (
                strength < _LEAST_RATIO * load
            ),
        }
        for key, own, low, high in (
            ("characteristic_load", load, 1 / 3, 5),
            ("characteristic_strength", strength, 1 / 3, 1.5),
            ("mean_tension", load, 1 / 50, np.inf),
        ):
            if (given := getattr(self, key)) is not None:
                doubt = Doubt(
                    f"{key} is far from what the load and the capacity suggest; is it in kN?"
                )
                warnings[doubt] = (x[given] > 0) & (
                    (x[given] < low * own) | (x[given] > high * own)
                )
        # A load may know that it is not to be trusted at tensions as high as this strength.
        if hasattr(self.load, "warnings_at"):
            warnings |= self.load.warnings_at(strength)
        return warnings

    def _prepare_years(self, x: Sample, years: int) -> None:
        if isinstance(x, Draws):
            x.cache_all_years(self.load.yearly_maximum, years)

    @property
    def _has_code_check(self) -> bool:
        return self.factor_of_safety is not None or self.mean_factor is not None

    def _load(self, x: Sample) -> Array | None:
        if self.characteristic_load is not None:
            return x[self.characteristic_load]
        return characteristic_load(self.load, x, self.return_period)

    def _strength(self, x: Sample) -> Array | None:
        if self.characteristic_strength is not None:
            return x[self.characteristic_strength]
        return characteristic_strength(self.capacity, x.year(self.years), float(self.years))

    def _check_characteristic_values(self) -> None:
        x = Sample()
        load = self._load(x)
        if load is None:
            raise InputError(
                "is needed for the code check, as this load does not define one",
                key="characteristic_load",
            )
        if self._strength(x) is None:
            raise InputError(
                "is needed for the code check: the capacity's strength is uncertain, and a code "
                "takes the specified minimum",
                key="characteristic_strength",
            )
        if self.mean_tension is not None and np.any(x[self.mean_tension] > load):
            raise InputError("must not be above the characteristic load", key="mean_tension")

    def _code_check(self, x: Sample, load: Array, strength: Array) -> dict[str, Any]:
        if self.factor_of_safety is not None:
            rule, design_load = "a factor of safety", x[self.factor_of_safety] * load
        else:
            mean_factor, dynamic_factor, mean = (x[getattr(self, k)] for k in _PARTIAL_FACTOR_KEYS)
            rule = "partial factors on mean and dynamic tension"
            design_load = mean_factor * mean + dynamic_factor * (load - mean)
        design_strength = x[self.strength_factor] * strength
        utilisation = design_load / design_strength
        return {
            "factored_load": Measured(design_load, "kN"),
            "factored_strength": Measured(design_strength, "kN"),
            "design_utilisation": utilisation,
            "design_check": np.where(utilisation <= 1 + _ROUNDING, "met", "missed"),
            "design_rule": self.code or rule,
        }
