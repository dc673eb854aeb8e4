"""T-N and S-N curves: what a fatigue capacity gives to a fatigue limit state."""

from collections.abc import Mapping
from typing import Any, get_args

import attrs
import numpy as np

from moorwise._base.arrays import Numbers
from moorwise._base.doubt import Doubt
from moorwise._base.errors import unknown
from moorwise._model.mistakes import Mistake
from moorwise._model.spectra import Measure
from moorwise._variables.real import Real
from moorwise._variables.sample import Sample
from moorwise._variables.uncertain import NotANumber, Uncertain

_MEASURES = get_args(Measure)
LARGEST_STEP = 0.1
"""Decades of N by which two slopes may miss at the knee; empirical, for rounded constants."""
_ABSURD_STEP = 1.0  # decades that only a slip explains; empirical
_STEP_AT_KNEE = Doubt(
    f"the fatigue curve's two slopes are over {LARGEST_STEP:g} decades of N apart at the knee, and "
    "the damage is computed with that step. The knee is a value of R, not of N; the slopes meet if "
    "log_k2 = log_k + (m2 - m) * log10(knee)"
)


@attrs.frozen(kw_only=True, eq=False)
class Curve:
    """A T-N or S-N curve: ``log10 N = log_k - m·log10 R``, where ``R = range / reference``.

    Each number may be an array, with a value for each point of a sample.

    Parameters
    ----------
    measure : {"tension", "stress"}
        What the ranges are of: tension in kN, or stress in MPa.
    m, log_k : float or Array
        The slope, and log10 N at R = 1.
    reference : float or Array, default 1
        What a range is divided by, such as a breaking strength in kN.
    knee, m2, log_k2 : float or Array, optional
        A second slope and its intercept, which apply below R = `knee`. Give all three or none.
        Slopes that miss there by up to a decade of N are used as given, with a doubt.
    endurance_limit : float or Array, default 0
        The R below which there is no damage.
    area : float or Array, optional
        The cross-section, mm², through which a tension load meets a stress curve, or the reverse.
    tested : (float, float), optional
        The least and largest R of the tests behind the curve.
    sigma : float or Array, optional
        The standard deviation of log10 N, to be reported. It adds no scatter: the capacity draws
        that, and puts it into `log_k` or calls `shifted`.
    source : str, optional
        The paper or standard, to be cited.
    warnings : mapping, optional
        Each warning's text and its condition. They appear only where the curve is used.
    annual_warnings : mapping, optional
        For a curve that holds one state of wear throughout the life: each warning's text, and the
        age in years after which that state is too mild. They appear only with a Pf by year.

    Raises
    ------
    InputError
        If the curve is incomplete, has a value out of range, or has slopes that miss by more.
    """

    measure: Measure
    m: Numbers
    log_k: Numbers
    reference: Numbers = 1.0
    knee: Numbers | None = None
    m2: Numbers | None = None
    log_k2: Numbers | None = None
    endurance_limit: Numbers = 0.0
    area: Numbers | None = None
    tested: tuple[float, float] | None = None
    sigma: Numbers | None = None
    source: str = ""
    warnings: Mapping[str, Any] = attrs.Factory(dict)
    annual_warnings: Mapping[str, Numbers] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        _check_shape(self)
        numbers = (self.m, self.log_k, self.reference, self.knee, self.m2, self.log_k2, self.sigma)
        if any(isinstance(n, Uncertain) for n in (*numbers, self.endurance_limit, self.area)):
            raise NotANumber
        if not self.knee is self.m2 is self.log_k2 is None:
            self._check_second_slope()
        # Only single numbers are checked: an array holds the tails, where anything may be drawn.
        for key in ("m", "m2"):
            if _is_single(value := getattr(self, key)) and value <= 0:
                raise Mistake(f"must be above 0, as N falls with R^m, not {value:g}", key=key)
        for key in ("reference", "knee", "endurance_limit", "area", "sigma"):
            if _is_single(value := getattr(self, key)) and value < 0:
                raise Mistake(f"must be at least 0, not {value:g}", key=key)

    def _check_second_slope(self) -> None:
        for key in ("knee", "m2", "log_k2"):
            if getattr(self, key) is None:
                raise Mistake(
                    "is missing: a curve's second slope needs knee, m2 and log_k2. The slopes meet "
                    "if log_k2 = log_k + (m2 - m) * log10(knee)",
                    key=key,
                )
        step = np.abs(step_at_knee(self))
        if _is_single(step) and step > _ABSURD_STEP:
            raise Mistake(
                f"the curve's two slopes are {step:.3g} decades of N apart at the knee, which is a "
                "value of R. They meet if log_k2 = log_k + (m2 - m) * log10(knee)",
                key="knee",
            )
        has_step = step > LARGEST_STEP
        # A copy with other constants inherits the warnings, so the condition is renewed.
        if has_step.any() or _STEP_AT_KNEE in self.warnings:
            object.__setattr__(self, "warnings", {**self.warnings, _STEP_AT_KNEE: has_step})

    def shifted(self, decades: Numbers) -> "Curve":
        """Move the curve along the axis of life.

        Parameters
        ----------
        decades : float or Array
            What to add to log10 N at every range.

        Returns
        -------
        Curve
            The shifted curve, with both slopes moved.
        """
        log_k2 = None if self.log_k2 is None else self.log_k2 + decades
        return attrs.evolve(self, log_k=self.log_k + decades, log_k2=log_k2)


@attrs.frozen(kw_only=True)
class NamedCurve:
    """A published design curve, which lies two `sigma` of log10 N below the mean of its tests.

    Parameters
    ----------
    measure : {"tension", "stress"}
        What the ranges are of.
    m, log_k : float
        The slope and intercept of the design curve, as in `Curve`.
    sigma : float
        The standard deviation of log10 N.
    source : str
        The standard or paper, with its edition.
    sigma_is_assumed : bool, default False
        Whether the source gives no scatter, so that results must say that it is assumed.
    tested : (float, float), optional
        The least and largest R of the tests, where the source gives them.
    m2, log_k2 : float, optional
        A second slope and its intercept, which take over where the two lines cross.
    """

    measure: Measure
    m: float
    log_k: float
    sigma: float
    source: str
    sigma_is_assumed: bool = False
    tested: tuple[float, float] | None = None
    m2: float | None = None
    log_k2: float | None = None

    def __attrs_post_init__(self) -> None:
        _check_shape(self)
        if (self.m2 is None) != (self.log_k2 is None) or self.m2 == self.m:
            raise Mistake("a second slope needs both m2, other than m, and log_k2")

    def curve(
        self,
        x: Sample,
        *,
        design: bool,
        scatter: Real,
        sigma: Real | None = None,
        reference: Numbers = 1.0,
        area: Numbers | None = None,
        warnings: Mapping[str, Any] | None = None,
    ) -> Curve:
        """Return the design curve, or the curve with its scatter drawn.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate.
        design : bool
            True for the design curve.
        scatter : Real
            A standard normal variable, held by the capacity, that draws the scatter.
        sigma : Real, optional
            The standard deviation of log10 N, in place of the curve's own.
        reference : float or Array, default 1
            What a range is divided by, as in `Curve`.
        area : float or Array, optional
            The cross-section, mm².
        warnings : mapping, optional
            More warnings, each with its condition.

        Returns
        -------
        Curve
            The curve at each point of `x`.
        """
        spread = self.sigma if sigma is None else np.maximum(x[sigma], 0)
        assumed = (
            f"the fatigue curve's scatter is not known, so Pf assumes σ = {self.sigma:g} in "
            "log10 N; give fatigue_sigma if you know better"
        )
        published = Curve(
            measure=self.measure,
            m=self.m,
            log_k=self.log_k,
            reference=reference,
            knee=self._knee(),
            m2=self.m2,
            log_k2=self.log_k2,
            area=area,
            tested=self.tested,
            sigma=spread,
            source=self.source,
            warnings={assumed: self.sigma_is_assumed and sigma is None, **(warnings or {})},
        )
        return published if design else published.shifted(spread * (2 + x[scatter]))

    def _knee(self) -> float | None:
        if self.m2 is None or self.log_k2 is None:
            return None
        return float(10 ** ((self.log_k2 - self.log_k) / (self.m2 - self.m)))


def step_at_knee(curve: Curve) -> Numbers:
    """Return the decades of N by which the second slope lies above the first at the knee, or 0."""
    if curve.knee is None or curve.m2 is None or curve.log_k2 is None:
        return 0.0
    # A knee at 0 or infinity is never reached.
    log_knee = np.log10(np.where(curve.knee > 0, curve.knee, np.nan))
    step = curve.log_k2 - curve.log_k - (curve.m2 - curve.m) * log_knee
    return np.where(np.isfinite(step), step, 0.0)


def _check_shape(curve: Curve | NamedCurve) -> None:
    if curve.measure not in _MEASURES:
        raise Mistake(unknown("measure", curve.measure, _MEASURES), key="measure")
    if curve.m is None or curve.log_k is None:
        raise Mistake("a curve needs both m and log_k")
    if curve.tested is not None and not 0 <= curve.tested[0] <= curve.tested[1]:
        raise Mistake("must be the least R tested, and then the largest", key="tested")


def _is_single(value: object) -> bool:
    return isinstance(value, int | float) or (isinstance(value, np.ndarray) and not value.ndim)
