"""Mooring chain."""

from typing import Any

import attrs
import numpy as np

from moorwise import (
    Array,
    Curve,
    InputError,
    Measured,
    Numbers,
    Real,
    Sample,
    fatigue_sigma_field,
    inner,
    is_fixed,
    mean_of,
    number,
    quantity,
    text,
)
from moorwise_chain import lone
from moorwise_chain.curves import CURVES
from moorwise_chain.fatigue_keys import check_fatigue_keys
from moorwise_chain.strength import (
    GRADES,
    mbl_doubts,
    minimum_breaking_load,
    share_of_mbl,
    weakest_link,
    weakest_segment,
)
from moorwise_chain.wear import AS_NEW, NO_MEAN, wear_warnings

_THICKEST = 360.0  # mm: the formula for MBL peaks at 367, far beyond any chain that is made

_CURVES = CURVES | {lone.NAME: lone.FORM}
_TINY = 1e-9  # Keeps a divisor above 0 in the tail of a distribution.


@attrs.frozen(kw_only=True)
class Chain:
    """A length of chain, as strong as the weakest of its segments.

    Give `mbl`, or `grade` and `diameter`. Corrosion scales either by the formula for MBL.
    Fatigue needs a `fatigue_curve` and the `diameter`, and does not depend on the steel grade.
    The chain thins in fatigue as it corrodes, unless `fatigue_corrosion` fixes the loss.
    The curve "lone" is ``log10 N = b0 + b1·(mean tension, % of MBL) + b2·grade - 3·log10 S``.

    Parameters
    ----------
    mbl : Real, optional
        Minimum breaking load (MBL) when new, kN.
    grade : {"ORQ", "R3", "R3S", "R4", "R4S", "R5"}, optional
        Steel grade, which gives the MBL from the `diameter`.
    diameter : Real, optional
        Nominal diameter when new, mm.
    segments : int, default 50
        Number of three-link segments that carry the load.
    segment_strength : Real, default normal with mean 1.07 and CoV 0.025
        Strength of one segment over MBL. Each segment draws its own.
    corrosion_rate : Real, default 0
        Loss of diameter, mm/year.
    fatigue_curve : str, optional
        The T-N or S-N curve, such as "dnv-studless"; ``moorwise describe chain`` lists them.
    fatigue_sigma : Real, optional
        Standard deviation of log10 N, in place of the curve's own.
    fatigue_corrosion : Real, optional
        Diameter taken as lost throughout the life in fatigue, mm, in place of `corrosion_rate`.
    fatigue_links : int, default 1
        Number of links under the fatigue load. Each draws its own scatter, and the weakest fails.
    fatigue_b0, fatigue_b1, fatigue_b2 : Real, optional
        The constants of the mean curve "lone", with S in MPa.
    corrosion_grade : Real, optional
        For "lone": the state of the surface, from 1 (new) to 7.
    corrosion_grade_age : Real, optional
        Age at which that grade is reached, in years, rising linearly from 1 and going on up to 7.
        Without it, the grade holds throughout the life.
    mean_tension : Real, optional
        For "lone": the mean tension where the load has none, kN.

    Raises
    ------
    InputError
        If the keys do not fix the MBL, or a key lacks another that it needs.

    References
    ----------
    Stanisic, Efthymiou, White and Kimiaei, "Mooring System Reliability in Tropical Cyclone and
    North Sea Winter Storm Environments".

    Lone, Sauder, Larsen and Leira, OMAE2021-62775.

    Examples
    --------
    >>> from moorwise import Sample
    >>> chain = Chain(grade="R4", diameter=120, corrosion_rate=0.4)
    >>> [round(float(chain.strength(Sample(), age))) for age in (0, 25)]
    [13706, 11785]
    """

    mbl: Real | None = quantity(
        "kN", default=None, above=0, usual=(50, 100_000), doc="Minimum breaking load when new"
    )
    grade: str | None = text(default=None, options=GRADES, doc="Steel grade, in place of mbl")
    diameter: Real | None = quantity(
        "mm",
        default=None,
        at_least=5,
        at_most=_THICKEST,
        usual=(12, 230),
        doc="Nominal diameter when new",
    )
    segments: int = number(default=50, at_least=1, whole=True, doc="Segments that carry the load")
    segment_strength: Real = quantity(
        default={"distribution": "normal", "mean": 1.07, "cov": 0.025},
        above=0,
        at_most=3,
        usual=(0.7, 1.5),
        doc="Strength of one three-link segment over MBL",
    )
    corrosion_rate: Real = quantity(
        "mm/year", default=0.0, at_least=0, usual=(0.01, 3), doc="Loss of diameter"
    )
    fatigue_curve: str | None = text(default=None, options=_CURVES, doc="The T-N or S-N curve")
    fatigue_sigma: Real | None = fatigue_sigma_field()
    fatigue_corrosion: Real | None = quantity(
        "mm",
        default=None,
        at_least=0,
        usual=(0.1, None),
        doc="Diameter taken as lost throughout the life in fatigue, in place of corrosion_rate",
    )
    fatigue_links: int = number(
        default=1,
        at_least=1,
        whole=True,
        usual=(None, 20_000),
        doc="Links under the fatigue load, each with its own scatter",
    )
    fatigue_b0: Real | None = quantity(
        default=None,
        usual=(10, 14),
        slip="it is log10 N at a range of 1 MPa, about 12",
        doc='Intercept of the mean curve "lone"',
    )
    fatigue_b1: Real | None = quantity(
        default=None,
        at_most=0,
        usual=(-0.2, None),
        slip="it is for each 1% of MBL, about -0.05",
        doc="Change of log10 N for each 1% of MBL in the mean tension",
    )
    fatigue_b2: Real | None = quantity(
        default=None,
        at_most=0,
        usual=(-0.5, None),
        slip="it is for each grade, about -0.1",
        doc="Change of log10 N for each corrosion grade",
    )
    corrosion_grade: Real | None = quantity(
        default=None,
        at_least=lone.NEW_GRADE,
        at_most=lone.WORST_GRADE,
        doc='For "lone": the state of the surface, from 1 (new) to 7',
    )
    corrosion_grade_age: Real | None = quantity(
        "year",
        default=None,
        above=0,
        usual=(1, 100),
        doc="Age at which that grade is reached, rising linearly from 1; if not given, it is fixed",
    )
    mean_tension: Real | None = quantity(
        "kN", default=None, at_least=0, doc='For "lone", where the load has no mean tension'
    )
    _weakest: Real = inner(
        lambda self: weakest_segment(self.segment_strength, self.segments),
        name="segment_strength",
        doc="Strength of the weakest segment over MBL",
    )
    _scatter: Real = inner(
        lambda self: weakest_link(self.fatigue_links) if self.fatigue_curve else 0.0,
        name="fatigue_scatter",
        doc="Standard deviations by which the weakest link's log10 N lies above the mean curve",
    )

    def __attrs_post_init__(self) -> None:
        if self.mbl is not None and self.grade is not None:
            raise InputError("give mbl or grade, not both")
        if self.mbl is None and (self.grade is None or self.diameter is None):
            raise InputError("give mbl, or grade and diameter")
        if self.diameter is None and np.any(mean_of(self.corrosion_rate) > 0):
            raise InputError("is needed with a corrosion_rate", key="diameter")
        check_fatigue_keys(self)

    def strength(self, x: Sample, age: float) -> Array:
        """Give the breaking strength of the weakest segment, after corrosion.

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
        return self._mbl(x, age) * x[self._weakest]

    def characteristic_strength(self, x: Sample, age: float) -> Array | None:
        """Give the MBL after corrosion, for a code check.

        Parameters
        ----------
        x : Sample
            Every variable at its mean.
        age : float
            Years in service.

        Returns
        -------
        Array or None
            kN; None if `mbl` or `diameter` is uncertain.
        """
        stated = self.diameter if self.mbl is None else self.mbl
        return self._mbl(x, age) if is_fixed(stated) else None

    def curve(self, x: Sample, *, design: bool) -> Curve:
        """Give the fatigue curve when new, for the diameter less any `fatigue_corrosion`.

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
        if self.fatigue_curve is None or self.diameter is None:
            raise InputError(f"the chain needs a fatigue_curve: one of {', '.join(_CURVES)}")
        named = _CURVES[self.fatigue_curve]
        lost = 0.0 if self.fatigue_corrosion is None else np.maximum(x[self.fatigue_corrosion], 0)
        diameter = np.maximum(x[self.diameter] - lost, 0)
        curve = named.curve(
            x,
            design=design,
            scatter=self._scatter,
            sigma=self.fatigue_sigma,
            reference=minimum_breaking_load(diameter, "ORQ") if named.measure == "tension" else 1.0,
            area=2 * np.pi * diameter**2 / 4,
        )
        if self.fatigue_b0 is not None:
            assert curve.sigma is not None
            curve = curve.shifted(x[self.fatigue_b0] - 2 * curve.sigma + self._grade_term(x, 0.0))
        return self._with_warnings(curve) if design else curve

    def curve_at_age(self, x: Sample, curve: Curve, age: float) -> Curve | None:
        """Allow for the loss of diameter, and for a rising corrosion grade.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate it.
        curve : Curve
            The curve when new.
        age : float
            Years in service.

        Returns
        -------
        Curve or None
            The curve at that age; None if it does not age.
        """
        thins, reference = self._thins, curve.reference
        if not thins and self.corrosion_grade_age is None:
            return None
        if thins:
            assert self.diameter is not None
            new = np.maximum(x[self.diameter], _TINY)
            left = self._corroded(x, new, age)
            # The area stays that of new chain, on which a load of nominal stresses is stated.
            if curve.measure == "stress":
                reference = reference * (left / new) ** 2
            else:
                reference = reference * share_of_mbl(left, new)
        if self.corrosion_grade_age is not None:
            curve = curve.shifted(self._grade_term(x, age) - self._grade_term(x, 0.0))
        return attrs.evolve(curve, reference=reference, warnings=_without(curve, AS_NEW))

    def curve_at_mean(self, x: Sample, curve: Curve, mean_tension: Numbers | None) -> Curve | None:
        """Allow for the mean tension, as a share of the MBL when new.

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
            The curve at that mean; None unless `fatigue_curve` is "lone".

        Raises
        ------
        InputError
            If neither the load nor the chain has a mean tension.
        """
        if self.fatigue_b1 is None:
            return None
        warnings, mbl = _without(curve, NO_MEAN), np.maximum(self._mbl(x, 0.0), _TINY)
        if mean_tension is not None:
            if self.mean_tension is not None:
                shortfall = 100 * (x[self.mean_tension] - mean_tension) / mbl
                warnings |= lone.replaced_mean_warnings(shortfall)
        elif self.mean_tension is not None:
            mean_tension = x[self.mean_tension]
        else:
            raise InputError(
                f'the curve "{lone.NAME}" needs a mean tension, and the load has none; give '
                "mean_tension in the chain or in weibull_ranges, a column 'mean tension [kN]' in "
                "the load's table (a histogram's mean_column names any other), or records that "
                "include the pretension"
            )
        percent = 100 * np.maximum(mean_tension, 0) / mbl
        curve = attrs.evolve(curve, warnings=warnings | lone.mean_load_doubts(percent))
        return curve.shifted(x[self.fatigue_b1] * percent)

    def details(self, x: Sample) -> dict[str, Any]:
        """Give the MBL when new."""
        return {"mbl": Measured(self._mbl(x, 0.0), "kN")}

    def warnings(self, x: Sample) -> dict[str, Any]:
        """Doubt an `mbl` that no grade of this `diameter` has."""
        if self.mbl is None or self.diameter is None:
            return {}
        return mbl_doubts(x[self.mbl], x[self.diameter])

    def sources(self) -> list[str]:
        """Name the source of the strength model."""
        return [
            "Stanisic, Efthymiou, White and Kimiaei, Mooring System Reliability in Tropical "
            "Cyclone and North Sea Winter Storm Environments"
        ]

    @property
    def _thins(self) -> bool:
        rate = self.corrosion_rate
        corrodes = not is_fixed(rate) or bool(np.count_nonzero(rate))
        return corrodes and self.fatigue_corrosion is None

    def _grade_term(self, x: Sample, age: float) -> Array:
        assert self.fatigue_b2 is not None
        assert self.corrosion_grade is not None
        grade = np.clip(x[self.corrosion_grade], lone.NEW_GRADE, lone.WORST_GRADE)
        if self.corrosion_grade_age is not None:
            grade = lone.grade_at(age, grade, x[self.corrosion_grade_age])
        return x[self.fatigue_b2] * grade

    def _with_warnings(self, curve: Curve) -> Curve:
        loss, grade = (
            None if value is None else mean_of(value)
            for value in (self.fatigue_corrosion, self.corrosion_grade)
        )
        rises = self.corrosion_grade_age is not None
        warnings, ages = wear_warnings(mean_of(self.corrosion_rate), loss, grade, grade_rises=rises)
        return attrs.evolve(curve, warnings={**curve.warnings, **warnings}, annual_warnings=ages)

    def _corroded(self, x: Sample, new: Array, age: float) -> Array:
        return np.maximum(new - np.maximum(x[self.corrosion_rate], 0) * age, 0)

    def _mbl(self, x: Sample, age: float) -> Array:
        if self.diameter is None:
            assert self.mbl is not None
            return x[self.mbl]
        new = x[self.diameter]
        corroded = self._corroded(x, new, age)
        if self.mbl is None:
            assert self.grade is not None
            return minimum_breaking_load(corroded, self.grade)
        return x[self.mbl] * share_of_mbl(corroded, new)


def _without(curve: Curve, warning: str) -> dict[str, Any]:
    return {text: applies for text, applies in curve.warnings.items() if text != warning}
