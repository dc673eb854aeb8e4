"""T-N and S-N curves from a table of fatigue tests."""

import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from moorwise import Array, Curve, Doubt, InputError, Summary, located, unknown
from moorwise.tables import Conditions, describe_conditions, read_table, select_rows
from moorwise_fitting import treatments
from moorwise_fitting.ranges import kilonewtons, read_ranges
from moorwise_fitting.references import Reference, design_curves
from moorwise_fitting.regression import Regression
from moorwise_fitting.specimens import Specimens, read_specimens
from moorwise_fitting.tn_summary import summarise
from moorwise_fitting.uncertainty import uncertainty_keys

if TYPE_CHECKING:
    import pandas as pd

_MULTIPLES = (1, 2, 10, 100)  # of the number of tests, for the bounds that more would give
_FLAT_SLOPE, _STEEPEST = 1e-6, 100

# Empirical thresholds for warnings
_FEW_FAILURES = 10
_OUTLIER_SIGMAS = 3.5
_WIDE_RATIO = 10  # of the largest σ to the smallest


@attrs.frozen(kw_only=True, eq=False)
class TNFit:
    """A fitted T-N or S-N curve, ``log10 N = log_k_mean - m · log10 R``. `fit_tn` makes one.

    Parameters
    ----------
    m : float
        Slope.
    log_k_mean : float
        log10 K of the mean curve.
    sigma : float
        Standard deviation of log10 N. Where the scatter varies with range, this is its largest
        value over the tests, and `bounds` gives it range by range.
    log_k_design : float
        log10 K of the design curve, two `sigma` below the mean curve.
    range_unit : str
        Unit of R: ``"MPa"``, ``"kN"``, or ``""`` for tension range over breaking strength.
    runouts : str
        How the run-outs were treated.
    varying_scatter : bool
        Whether σ was fitted as a power of the range.
    warnings : tuple of str
        What was assumed, and what is doubtful.
    tests, line, references
        The tests, the regression and the figure's reference curves. Private to `fit_tn`.
    """

    m: float
    log_k_mean: float
    sigma: float
    log_k_design: float
    range_unit: str
    runouts: str
    varying_scatter: bool
    warnings: tuple[str, ...]
    _tests: Specimens = attrs.field(repr=False)
    _line: Regression = attrs.field(repr=False)
    _references: Mapping[str, Curve] | None = attrs.field(repr=False, default=None)

    def bounds(self, ranges: ArrayLike, *, times: float = 1) -> dict[str, Array]:
        """Give the mean and design curves, and two-sided 95% bounds, at some ranges.

        Parameters
        ----------
        ranges : array_like
            Values of R, in `range_unit`.
        times : float, default 1
            Give the bounds for this many times the tests, at the same ranges and scatter.

        Returns
        -------
        dict of str to ndarray
            ``range``, and in log10 N: ``mean``, ``sigma``, ``design``, ``confidence_lower`` and
            ``confidence_upper`` (on the mean curve), ``prediction_lower`` and
            ``prediction_upper`` (on one more test).

        Raises
        ------
        InputError
            If a range is not above 0, or `times` is below 1.
        """
        at = np.asarray(ranges, dtype=float)
        if not (np.all(at > 0) and times >= 1):
            raise InputError("ranges must be above 0, and times at least 1")
        mean, sigma = self._line.mean(at), self._line.sigma(at)
        confidence, prediction = self._line.confidence(at, times), self._line.prediction(at, times)
        return {
            "range": at,
            "mean": mean,
            "sigma": sigma,
            "design": mean - treatments.DESIGN_SIGMAS * sigma,
            "confidence_lower": mean - confidence,
            "confidence_upper": mean + confidence,
            "prediction_lower": mean - prediction,
            "prediction_upper": mean + prediction,
        }

    def to_capacity(
        self, breaking_strength: float | str | None = None, *, plug_in: bool = False
    ) -> dict[str, Any]:
        """Give the keys of a capacity with this curve, as a case file has them.

        Parameters
        ----------
        breaking_strength : float or str, optional
            For a T-N curve, that of the line being designed: in kN, or with its unit.
        plug_in : bool, default False
            Leave out the ``fit_`` keys, which carry the uncertainty of m, log K and σ into Pf.
            The best fit is then taken as exact, which understates Pf when the tests are few.

        Returns
        -------
        dict
            The ``kind``, ``"tn_curve"`` or ``"sn_curve"``, and the arguments of its class.

        Raises
        ------
        InputError
            If the ranges are in kN, or an S-N curve is given a breaking strength.
        """
        if self.range_unit == "kN":
            raise InputError(
                "a capacity needs ranges over breaking strength, and these are in kN; give the "
                "specimens' strength with --test-strength"
            )
        lower, upper = self._tested
        keys = {"m": self.m, "log_k": self.log_k_mean, "sigma": self.sigma}
        keys |= {"tested_lower": lower, "tested_upper": upper}
        if breaking_strength is not None:
            if self.range_unit:
                raise InputError("an S-N curve has no use for --breaking-strength")
            keys["breaking_strength"] = kilonewtons(breaking_strength, "--breaking-strength")
        if not plug_in:
            # A varying scatter is written as a constant one, and takes that model's uncertainty.
            line = treatments.fit_line(self._tests, self.runouts, False, self._slope)
            keys |= uncertainty_keys(line, treatments.treated(self._tests, self.runouts))
        return {"kind": "sn_curve" if self.range_unit else "tn_curve", **keys}

    def to_dict(self) -> dict[str, Any]:
        """Give the fit and its comparisons as plain data.

        Returns
        -------
        dict
            What ``moorwise fit tn --json`` prints.
        """
        tests, (lower, upper) = self._tests, self._tested
        bounds = self.bounds(np.geomspace(lower, upper, 5))
        rows = np.column_stack(list(bounds.values())).tolist()
        return {
            "m": self.m,
            "log_k_mean": self.log_k_mean,
            "sigma": self.sigma,
            "log_k_design": self.log_k_design,
            "m_interval": list(self._line.m_interval),
            "range_unit": self.range_unit,
            "tested_lower": lower,
            "tested_upper": upper,
            "tests": len(tests.runout),
            "failures": int(np.sum(~tests.runout)),
            "runouts": int(np.sum(tests.runout)),
            "treatment": self.runouts,
            "varying_scatter": self.varying_scatter,
            "fixed_slope": self._line.fixed_slope,
            "bounds": [dict(zip(bounds, row, strict=True)) for row in rows],
            "more_tests": [self._with_more_tests(times) for times in _MULTIPLES],
            "comparisons": {
                "treatments": treatments.compare_treatments(
                    tests, self.varying_scatter, self._slope
                ),
                "varying_scatter": treatments.compare_scatter(tests, self.runouts, self._slope),
                "s_on_n": treatments.range_on_life(treatments.treated(tests, self.runouts)),
            },
            "columns_read": dict(tests.columns_read),
            "warnings": list(map(str, self.warnings)),
        }

    def summary(self) -> Summary:
        """Summarise the fit for a terminal or a report.

        Returns
        -------
        Summary
            What the command shows, and what `moorwise.write_report` writes.
        """
        summary = summarise(self.to_dict(), self._tests)
        return attrs.evolve(summary, warnings=self.warnings, subjects=[self])

    @property
    def _slope(self) -> float | None:
        return self.m if self._line.fixed_slope else None

    @property
    def _tested(self) -> tuple[float, float]:
        return treatments.treated(self._tests, self.runouts).tested

    def _with_more_tests(self, times: int) -> dict[str, float]:
        """Give the half-widths in log10 N at the lowest range, which is the nearest to service."""
        lowest = self._tested[0]
        return {
            "tests": times * len(self._tests.runout),
            "confidence": float(self._line.confidence(lowest, times)),
            "prediction": float(self._line.prediction(lowest, times)),
        }


def fit_tn(
    tests: "str | os.PathLike[str] | pd.DataFrame",
    *,
    range_column: str | int | None = None,
    cycles_column: str | int | None = None,
    range_unit: str | None = None,
    test_strength: float | str | None = None,
    runout_when: Conditions | None = None,
    where: Conditions | None = None,
    exclude: Conditions | None = None,
    runouts: str = "censored",
    varying_scatter: bool = False,
    slope: float | None = None,
    references: Mapping[str, Reference] | None = None,
    count_column: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> TNFit:
    """Fit a T-N or S-N curve by maximum likelihood, regressing log life on log range.

    Parameters
    ----------
    tests : path or DataFrame
        A row for each test, with its range, its cycles and whether it ran out.
    range_column, cycles_column : str or int, optional
        A column's name, or its number from 1. By default each is found by its usual names.
    range_unit : str, optional
        Unit of the ranges, such as ``"%"``, ``"kN"`` or ``"MPa"``, where the table states none.
    test_strength : float or str, optional
        Divides tension ranges: the specimens' breaking strength, in kN or with its unit, or the
        name of its column.
    runout_when : mapping, optional
        What marks a run-out, as ``{"status": "0"}``; ``{}`` says that there are none.
    where, exclude : mapping, optional
        Rows to keep and to leave out, as ``{"termination": ["splice", "socket"]}``.
    runouts : {"censored", "dropped", "failures", "extended"}, default "censored"
        Treat run-outs as survivals, drop them, or count them as failures at their own cycles or
        at ten times those.
    varying_scatter : bool, default False
        Fit σ as a power of the range.
    slope : float, optional
        Fix m at this value, and fit only K and σ.
    references : mapping, optional
        Curves for the figure, by name: each a capacity with a fatigue curve, or ``(m, log_k)``.
    count_column : str or int, optional
        The column that counts the specimens of each row, or ``"none"``; found by default.
    decimal, encoding : str, optional
        The file's decimal mark and encoding; detected by default.
    sheet : str or int, optional
        Sheet of a workbook.

    Returns
    -------
    TNFit
        The curve, its bounds and its comparisons.

    Raises
    ------
    InputError
        If the table cannot be read with certainty, or its tests cannot fix a curve.

    References
    ----------
    Banfield, Versavel, Snell and Ahilan, "Fatigue Curves for Polyester Moorings - A
    State-of-the-Art Review".

    Examples
    --------
    >>> fit = fit_tn("polyester_tests.csv", where={"selected": "yes"})
    >>> round(fit.m, 2), round(fit.sigma, 3)
    (13.45, 1.178)
    """
    if runouts not in treatments.TREATMENTS:
        raise InputError(unknown("treatment of run-outs", runouts, treatments.TREATMENTS))
    if slope is not None and not _FLAT_SLOPE <= slope <= _STEEPEST:
        raise InputError(f"must be above 0 and at most {_STEEPEST}, not {slope:g}", key="--slope")
    whole = read_table(tests, decimal=decimal, encoding=encoding, sheet=sheet)
    table = select_rows(whole, where, exclude)
    filtered = [table.find([], name) for name in [*(where or {}), *(exclude or {})]]
    ranges = read_ranges(table, range_column, range_unit, test_strength)
    specimens = read_specimens(table, ranges, cycles_column, runout_when, filtered, count_column)
    if filtered:
        kept = f"{len(table)} of {len(whole)} rows are used: {describe_conditions(where, exclude)}."
        specimens = attrs.evolve(specimens, method=[kept, *specimens.method])
    with located(file=table.file):
        fit = _fit(specimens, runouts, varying_scatter, slope)
    if references is None:
        return fit
    curves, unlike = design_curves(references, ranges.unit)
    return attrs.evolve(fit, references=curves, warnings=(*fit.warnings, *unlike))


def _fit(tests: Specimens, treatment: str, varying: bool, slope: float | None) -> TNFit:
    line = treatments.fit_line(tests, treatment, varying, slope)
    if line.m < _FLAT_SLOPE:
        raise InputError(
            f"life does not fall as the range rises (m = {line.m:.3g}), so these tests fix no "
            "fatigue curve; check the columns, or test over a wider span of ranges"
        )
    seen = treatments.treated(tests, treatment)
    curve = treatments.curve_of(line, seen)
    return TNFit(
        m=curve["m"],
        log_k_mean=curve["log_k_mean"],
        sigma=curve["sigma"],
        log_k_design=curve["log_k_design"],
        range_unit=tests.unit,
        runouts=treatment,
        varying_scatter=varying,
        warnings=(*tests.warnings, *_warnings(line, seen)),
        tests=tests,
        line=line,
    )


def _warnings(line: Regression, tests: Specimens) -> Iterator[str]:
    if line.failures < _FEW_FAILURES:
        yield Doubt(
            f"with only {line.failures} failures, maximum likelihood understates the scatter, and "
            "the design curve makes no allowance for that; see the prediction bounds"
        )
    if line.m_interval[0] <= 0:
        yield Doubt("the 95% interval of m reaches 0: the tests do not establish a slope")
    if line.fixed_slope and (free := treatments.line_if_possible(tests, "censored", False, None)):
        low, high = free.m_interval
        if not low <= line.m <= high:
            yield Doubt(
                f"the given slope of {line.m:g} lies outside the tests' own 95% interval, "
                f"{low:.2f} to {high:.2f}"
            )
    if (sigmas := line.sigma(tests.tested)).max() > _WIDE_RATIO * sigmas.min():
        yield Doubt(
            f"σ runs from {sigmas[0]:.2g} to {sigmas[1]:.2g} over the tests, so a few of them "
            "decide the curve; a constant scatter is the safer model"
        )
    z = line.residuals(tests.ranges, tests.cycles)
    for index in np.flatnonzero(~tests.runout & (np.abs(z) > _OUTLIER_SIGMAS))[:3]:
        yield Doubt(
            f"the failure after {tests.cycles[index]:,.0f} cycles lies {abs(z[index]):.1f} σ from "
            "the mean curve; check that it belongs with the others"
        )
