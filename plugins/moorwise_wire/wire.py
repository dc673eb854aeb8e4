"""Steel wire rope."""

from typing import Any

import attrs
import numpy as np

from moorwise import (
    Array,
    Curve,
    Doubt,
    InputError,
    Numbers,
    Real,
    Sample,
    fatigue_scatter_field,
    fatigue_sigma_field,
    is_fixed,
    mean_of,
    quantity,
    text,
)
from moorwise_wire.curves import CURVES, MEAN_LOAD_SLOPES, USUAL_MEAN_LOAD

# Empirical bounds on breaking strength over gross area, MPa, wide enough for any construction
_LEAST_STRESS, _MOST_STRESS = 350.0, 2200.0
# Lm below which the mean tension was probably typed as a fraction, or in MN
_LEAST_MEAN_LOAD = 0.01
# Empirical. Lines are pretensioned to about 10% to 20% of their strength, so a load whose Lm is
# under the first, or falls short of the wire's own by the second, may leave the pretension out.
_LEAST_PRETENSION, _MOST_SHORTFALL = 0.05, 0.05

_ASSUMED_MEAN = (
    f"the wire's mean tension is taken as {USUAL_MEAN_LOAD:.0%} of its strength; give "
    "mean_tension, as 10% more halves the life"
)
_SMALL_MEAN = Doubt(
    f"the wire's mean_tension is under {_LEAST_MEAN_LOAD:.0%} of its strength; it is in kN, not a "
    "fraction"
)
_MEAN_OF_LOAD = "the load's mean tension is used in place of the wire's mean_tension"
_MEANS_DISAGREE = Doubt(
    f"a mean tension of the load is below the wire's mean_tension by over {_MOST_SHORTFALL:.0%} of "
    "the strength, and the load's is used, which gives less damage; check that it includes the "
    "pretension, and if it does, leave mean_tension out"
)
_ONLY_DYNAMIC = Doubt(
    f"a mean tension of the load is under {_LEAST_PRETENSION:.0%} of the wire's strength, as if it "
    "left out the pretension, so the wire's mean_tension is used there"
)
_NO_PRETENSION = Doubt(
    f"a mean tension of the load is under {_LEAST_PRETENSION:.0%} of the wire's strength; if the "
    "load leaves out the pretension, or its unit is wrong, the damage is several times too low. "
    "Give the wire a mean_tension, which then stands in for so low a mean"
)
_BREAKING_MEAN = Doubt("a mean tension of the load is above the wire's strength; check its unit")


@attrs.frozen(kw_only=True)
class Wire:
    """A steel wire rope or spiral strand, protected from corrosion.

    API's fatigue curves take the load's mean tension, or else `mean_tension`; DNV's take the
    `diameter`.

    Parameters
    ----------
    breaking_strength : Real
        Strength in overload, and the reference of the API curves, kN.
    diameter : Real, optional
        Nominal diameter without any sheath, mm.
    fatigue_curve : {"api-six-strand", "api-spiral", "dnv-stranded", "dnv-spiral"}, optional
        The T-N or S-N curve.
    mean_tension : Real, optional
        For the API curves, kN, where the load has no mean tension or one under 5% of the strength.
        With neither, it is 30% of the strength.
    fatigue_sigma : Real, optional
        Standard deviation of log10 N, in place of the curve's own.
    mbs : float, optional
        Specified minimum breaking strength (MBS) for a code check, kN. By default it is
        `breaking_strength`, if that is certain.

    Raises
    ------
    InputError
        If the curve lacks a key that it needs, or is given one that it does not use.

    Examples
    --------
    >>> from moorwise import Sample
    >>> strand = Wire(breaking_strength=15_000, mean_tension=3000, fatigue_curve="api-spiral")
    >>> round(float(strand.curve(Sample(), design=True).log_k), 3)
    2.564
    """

    breaking_strength: Real = quantity(
        "kN",
        above=0,
        usual=(50, 100_000),
        doc="Strength in overload, and the reference of the API curves",
    )
    diameter: Real | None = quantity(
        "mm", default=None, at_least=1, usual=(10, 200), doc="Nominal diameter, without any sheath"
    )
    fatigue_curve: str | None = text(default=None, options=CURVES, doc="The T-N or S-N curve")
    mean_tension: Real | None = quantity(
        "kN",
        default=None,
        at_least=0,
        doc="For the API curves, where the load has none; 30% of the strength if not given",
    )
    fatigue_sigma: Real | None = fatigue_sigma_field()
    mbs: Real | None = quantity(
        "kN",
        default=None,
        above=0,
        usual=(50, 100_000),
        doc="Minimum breaking strength, for a code check; by default a certain breaking_strength",
    )
    _scatter: Real = fatigue_scatter_field()

    def __attrs_post_init__(self) -> None:
        if self.fatigue_curve is None:
            for key in ("diameter", "mean_tension", "fatigue_sigma"):
                if getattr(self, key) is not None:
                    raise InputError("serves fatigue only; give a fatigue_curve too", key=key)
        elif CURVES[self.fatigue_curve].measure == "stress":
            if self.diameter is None:
                raise InputError("is needed with a DNV curve, which is of stress", key="diameter")
            if self.mean_tension is not None:
                raise InputError("has no part in the DNV curves", key="mean_tension")
        elif self.mean_tension is not None and np.any(
            mean_of(self.mean_tension) >= mean_of(self.breaking_strength)
        ):
            raise InputError("must be below the breaking_strength", key="mean_tension")

    def strength(self, x: Sample, age: float) -> Array:
        """Give the breaking strength.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate it.
        age : float
            Years in service; the strength does not depend on it.

        Returns
        -------
        Array
            kN.
        """
        return x[self.breaking_strength]

    def characteristic_strength(self, x: Sample, age: float) -> Array | None:
        """Give the MBS, for a code check.

        Parameters
        ----------
        x : Sample
            Every variable at its mean.
        age : float
            Years in service.

        Returns
        -------
        Array or None
            kN; None if there is no certain value.
        """
        mbs = self.breaking_strength if self.mbs is None else self.mbs
        return x[mbs] if is_fixed(mbs) else None

    def curve(self, x: Sample, *, design: bool) -> Curve:
        """Give the fatigue curve, at the wire's own `mean_tension`.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate it.
        design : bool
            True for the design curve; False for the curve with the scatter drawn in `x`.

        Returns
        -------
        Curve
            Cycles to failure against range.

        Raises
        ------
        InputError
            If no `fatigue_curve` was given.
        """
        if self.fatigue_curve is None:
            raise InputError(f"the wire needs a fatigue_curve: one of {', '.join(CURVES)}")
        named = CURVES[self.fatigue_curve]
        is_api = self.fatigue_curve in MEAN_LOAD_SLOPES
        curve = named.curve(
            x,
            design=design,
            scatter=self._scatter,
            sigma=self.fatigue_sigma,
            reference=x[self.breaking_strength] if is_api else 1.0,
            area=None if self.diameter is None else _area(x[self.diameter]),
            warnings=self._mean_load_warnings(x) if is_api else {},
        )
        return curve.shifted(-MEAN_LOAD_SLOPES.get(self.fatigue_curve, 0) * self._mean_load(x))

    def curve_at_mean(self, x: Sample, curve: Curve, mean_tension: Numbers | None) -> Curve | None:
        """Move an API curve to the load's mean tension.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate it.
        curve : Curve
            The curve as `curve` gave it.
        mean_tension : float, Array or None
            The load's mean tension, kN; None if it has none.

        Returns
        -------
        Curve or None
            The curve at that mean; None for a DNV curve.
        """
        if self.fatigue_curve not in MEAN_LOAD_SLOPES:
            return None
        if mean_tension is None:
            return curve
        own, mean_load = self._mean_load(x), self._over_strength(x, mean_tension)
        warnings = {**curve.warnings, _ASSUMED_MEAN: False, _BREAKING_MEAN: mean_load >= 1}
        if self.mean_tension is None:
            warnings[_NO_PRETENSION] = mean_load < _LEAST_PRETENSION
        else:
            is_dynamic = mean_load < np.minimum(own, _LEAST_PRETENSION)
            warnings[_ONLY_DYNAMIC] = is_dynamic
            warnings[_MEAN_OF_LOAD] = ~is_dynamic
            warnings[_MEANS_DISAGREE] = ~is_dynamic & (own - mean_load > _MOST_SHORTFALL)
            mean_load = np.where(is_dynamic, own, mean_load)
            # A mean_tension of about 0 vouches for nothing.
            warnings[_NO_PRETENSION] = mean_load < _LEAST_MEAN_LOAD
        decades = MEAN_LOAD_SLOPES[self.fatigue_curve] * (own - mean_load)
        return attrs.evolve(curve, warnings=warnings).shifted(decades)

    def warnings(self, x: Sample) -> dict[str, Any]:
        """Doubt a `diameter` or an `mbs` that does not suit the breaking strength."""
        strength = x[self.breaking_strength]
        warnings: dict[str, Any] = {}
        if self.mbs is not None:
            doubt = Doubt("mbs is above the mean breaking_strength, or under half of it")
            warnings[doubt] = (x[self.mbs] > strength) | (2 * x[self.mbs] < strength)
        if self.diameter is not None:
            stress = 1000 * strength / _area(x[self.diameter])
            doubt = Doubt(
                "the wire's breaking_strength does not suit its diameter; check the units"
            )
            warnings[doubt] = (stress < _LEAST_STRESS) | (stress > _MOST_STRESS)
        return warnings

    def _mean_load(self, x: Sample) -> Array:
        """Give Lm, the mean tension over the breaking strength."""
        if self.mean_tension is None:
            return np.asarray(USUAL_MEAN_LOAD)
        return self._over_strength(x, x[self.mean_tension])

    def _over_strength(self, x: Sample, tension: Numbers) -> Array:
        return np.clip(tension / np.maximum(x[self.breaking_strength], 1e-9), 0, 1)

    def _mean_load_warnings(self, x: Sample) -> dict[str, object]:
        mean_load = self._mean_load(x)
        return {
            _ASSUMED_MEAN: self.mean_tension is None,
            _SMALL_MEAN: (mean_load > 0) & (mean_load < _LEAST_MEAN_LOAD),
        }


def _area(diameter: Array) -> Array:
    return np.pi * diameter**2 / 4
