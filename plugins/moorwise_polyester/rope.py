"""Polyester rope."""

from typing import Any

import attrs
import numpy as np

from moorwise import (
    Array,
    CreepCapacity,
    Curve,
    Doubt,
    InputError,
    Numbers,
    Real,
    Sample,
    StrengthCapacity,
    fatigue_scatter_field,
    fatigue_sigma_field,
    is_fixed,
    link,
    quantity,
    text,
)
from moorwise_polyester.curves import CURVES, EQE, EQE_REFIT
from moorwise_polyester.hydrolysis import retained_strength

# A loss of 1% within a usual life raises the damage by 14% on the recommended curve.
_USUAL_LIFE, _NEARLY_NEW = 25.0, 0.99
_LEAST_STRENGTH = 1e-12  # kN, for the far tail of a normal strength

_REFITTED = (
    f"{EQE_REFIT} is refitted from the 15 of EQE's 17 tests that can be recovered, and taken as "
    "exact; its slope is 5.65, and EQE's own 5.33 would give shorter lives at small ranges"
)
_NOT_RATED = (
    f"the ranges of {EQE_REFIT} are over the rated strength, for which breaking_strength is taken; "
    "if that is a mean strength the life is too long, so give mbs"
)


@attrs.frozen(kw_only=True)
class Polyester:
    """A polyester rope with its terminations.

    With a `temperature`, hydrolysis lowers its strength in overload as it ages. Fatigue and creep
    are of the rope as new.

    Parameters
    ----------
    breaking_strength : Real
        Strength when new, kN. The fatigue curve's range is a fraction of it.
    temperature : Real, optional
        Temperature of the wet fibre, degC.
    fatigue_curve : str, default "banfield-2000"
        The T-N curve; ``moorwise describe polyester`` lists them.
    fatigue_sigma : Real, optional
        Standard deviation of log10 N, in place of the curve's own.
    mbs : float, optional
        Specified minimum breaking strength (MBS) for a code check, kN. By default it is
        `breaking_strength`, if that is certain. The ranges of ``"eqe-1999-refit"`` are over it.
    creep_rupture : CreepCapacity, optional
        A capacity with the creep rupture of this material, as ``moorwise fit creep`` writes. It
        is loaded to the same share of its strength as this rope is, so its size does not matter.

    References
    ----------
    Banfield, Versavel, Snell and Ahilan, "Fatigue Curves for Polyester Moorings".

    EQE International, "Polyester Moorings Reliability and Data Uncertainty Assessment".

    Examples
    --------
    >>> from moorwise import Sample
    >>> rope = Polyester(breaking_strength="20 MN", temperature=40)
    >>> round(float(rope.strength(Sample(), age=10)))
    18000
    """

    breaking_strength: Real = quantity(
        "kN",
        above=0,
        usual=(50, 100_000),
        doc="Strength when new, of which the fatigue curve's range is a fraction",
    )
    temperature: Real | None = quantity(
        "degC",
        default=None,
        at_least=-5,
        at_most=100,
        usual=(None, 45),
        doc="Of the wet fibre, for hydrolysis; without it, strength does not fall",
    )
    fatigue_curve: str = text(default="banfield-2000", options=CURVES, doc="The T-N curve")
    fatigue_sigma: Real | None = fatigue_sigma_field()
    mbs: Real | None = quantity(
        "kN",
        default=None,
        above=0,
        usual=(50, 100_000),
        doc="Minimum breaking strength, for a code check; by default a certain breaking_strength",
    )
    creep_rupture: CreepCapacity | None = link(
        CreepCapacity,
        "capacities",
        optional=True,
        doc="Its creep rupture, from `moorwise fit creep`; applied at the same share of strength",
    )
    _scatter: Real = fatigue_scatter_field()

    def strength(self, x: Sample, age: float) -> Array:
        """Give the breaking strength, after hydrolysis.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate it.
        age : float
            Years in service.

        Returns
        -------
        Array
            kN.
        """
        return x[self.breaking_strength] * self._retained(x, age)

    def characteristic_strength(self, x: Sample, age: float) -> Array | None:
        """Give the MBS after hydrolysis, for a code check.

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
        return x[mbs] * self._retained(x, age) if is_fixed(mbs) else None

    def curve(self, x: Sample, *, design: bool) -> Curve:
        """Give the T-N curve of the rope as new.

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
        """
        reference = self.breaking_strength
        warnings = self._as_new(x, "fatigue") if design else {}
        if self.fatigue_curve == EQE_REFIT:
            warnings |= {_REFITTED: True, _NOT_RATED: self.mbs is None}
            reference = reference if self.mbs is None else self.mbs
        return CURVES[self.fatigue_curve].curve(
            x,
            design=design,
            scatter=self._scatter,
            sigma=self.fatigue_sigma,
            reference=x[reference],
            warnings=warnings,
        )

    def time_to_rupture(self, x: Sample, tension: Array, temperature: Array) -> Array:
        """Give the time to creep rupture of the rope as new, from `creep_rupture`.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate it.
        tension : Array
            The steady tension, kN.
        temperature : Array
            That of the sustained load, °C.

        Returns
        -------
        Array
            Hours.

        Raises
        ------
        InputError
            If the rope has no `creep_rupture`.
        """
        return self._creep().time_to_rupture(x, self._scaled(x, tension), temperature)

    def warnings_under(self, x: Sample, tension: Array, temperature: Array) -> dict[str, Any]:
        """Check that `creep_rupture` holds under a sustained load.

        Parameters
        ----------
        x : Sample
            Every variable at its mean.
        tension : Array
            The steady tension, kN.
        temperature : Array
            That of the sustained load, °C.

        Returns
        -------
        dict
            Each warning's text, and the condition under which it applies.
        """
        creep, warnings = self._creep(), self._as_new(x, "creep")
        if hasattr(creep, "warnings_under"):
            warnings |= creep.warnings_under(x, self._scaled(x, tension), temperature)
        return warnings

    def warnings(self, x: Sample) -> dict[str, Any]:
        """Doubt an `mbs` that does not suit the breaking strength."""
        if self.mbs is None:
            return {}
        mbs, mean = x[self.mbs], x[self.breaking_strength]
        doubt = Doubt("mbs is above the mean breaking_strength, or under half of it")
        return {doubt: (mbs > mean) | (2 * mbs < mean)}

    def sources(self) -> list[str]:
        """Name the source of the hydrolysis table, if it is used."""
        if self.temperature is None:
            return []
        return [EQE]

    def _creep(self) -> CreepCapacity:
        if self.creep_rupture is None:
            raise InputError(
                "is missing; polyester has no built-in creep data, so name a capacity that "
                "`moorwise fit creep --out` wrote from your tests",
                key="creep_rupture",
            )
        return self.creep_rupture

    def _scaled(self, x: Sample, tension: Array) -> Array:
        """Give the tension that loads `creep_rupture` to the same share of its strength."""
        if not isinstance(self.creep_rupture, StrengthCapacity):
            return tension
        share = tension / np.maximum(x[self.breaking_strength], _LEAST_STRENGTH)
        return np.asarray(share * self.creep_rupture.strength(x, 0.0))

    def _as_new(self, x: Sample, mechanism: str) -> dict[str, Any]:
        doubt = Doubt(
            f"{mechanism} is of the rope as new, though hydrolysis at its temperature takes over "
            f"1% of its strength in {_USUAL_LIFE:g} years; to allow for that, lower "
            "breaking_strength"
        )
        return {doubt: self._retained(x, _USUAL_LIFE) < _NEARLY_NEW}

    def _retained(self, x: Sample, age: float) -> Numbers:
        return 1.0 if self.temperature is None else retained_strength(age, x[self.temperature])
