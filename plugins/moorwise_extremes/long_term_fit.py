"""A long-term load from the most probable maxima of storms of several return periods."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from moorwise import Array, Doubt, InputError, Summary, located
from moorwise.tables import read_table
from moorwise_extremes import mpm_table
from moorwise_extremes.long_term import LongTermExtreme
from moorwise_extremes.mpm_curve import MpmCurve, fit_mpm_curve
from moorwise_extremes.mpm_table import DesignStorms
from moorwise_extremes.peak_fit import STORM_HOURS, fit_peaks
from moorwise_extremes.reading import Format, Source, to_kilonewtons
from moorwise_extremes.return_levels import return_levels
from moorwise_extremes.summaries import summarise_long_term

_ANCHORS = np.array([100.0, 10_000.0])
_MISFIT = 0.03  # empirical: the relative error of an MPM that draws a warning


@attrs.frozen(kw_only=True, eq=False)
class LongTermFit:
    """The long-term distribution of the MPM, as `fit_long_term` returns it.

    In a year, ``P(MPM > y) = exp(-ln 100 · ((y - y0) / (mpm_100 - y0))^shape)``, where y0 is
    `mpm_location`.

    Parameters
    ----------
    mpm_100, mpm_10000 : float
        The fitted MPMs of the 100- and 10,000-year storms, in `unit`.
    shape : float
        The Weibull shape.
    mpm_location : float
        The Weibull location, in `unit`; 0 unless the storms need one.
    gumbel_a_100, gumbel_a_10000 : float or None
        The MPM over the Gumbel scale in those storms; None where the data give none.
    model_cov_100, model_cov_10000 : float or None
        The model error's coefficient of variation; None where the data give none.
    unit : str or None
        The unit of the data, if known.
    warnings : tuple of str
        Doubts and notes on the data and the fit.
    storms
        Internal: the design storms that were fitted.
    """

    mpm_100: float
    mpm_10000: float
    shape: float
    mpm_location: float = 0.0
    gumbel_a_100: float | None
    gumbel_a_10000: float | None
    model_cov_100: float | None
    model_cov_10000: float | None
    unit: str | None
    warnings: tuple[str, ...]
    _storms: DesignStorms = attrs.field(repr=False)

    def to_load(self, *, plug_in: bool = False) -> dict[str, Any]:
        """Give the keys of a `long_term_extreme` load, as a case file has them.

        Parameters
        ----------
        plug_in : bool
            Take the fit as exact. By default a fit to records carries the sampling errors of its
            MPMs. A table of MPMs defines no errors, so its load never carries any.

        Returns
        -------
        dict
            The keys, with tensions in kN.

        Raises
        ------
        InputError
            If A is not known, or the data are not forces.
        """
        if self.gumbel_a_100 is None:
            raise InputError("a load needs A; give it in a column 'gumbel_a', or with --gumbel-a")
        keys = {"kind": "long_term_extreme", **self._keys(to_kilonewtons(self.unit))}
        mpm_cov = self._storms.mpm_cov
        return keys if plug_in or mpm_cov is None else keys | self._error_keys(mpm_cov)

    def to_dict(self) -> dict[str, Any]:
        """Give the fit as ``moorwise fit extremes --json`` prints it.

        Returns
        -------
        dict
            Plain numbers, text and lists.
        """
        storms, load = self._storms, self._load()
        fitted = self._curve.at(storms.periods)
        rows = np.column_stack([storms.periods, storms.mpm, fitted, storms.gumbel_a]).tolist()
        names = ("return_period", "mpm", "fitted_mpm", "gumbel_a")
        figures = attrs.asdict(self, recurse=False, filter=lambda field, _: field.name[0] != "_")
        return {
            "method": "long-term",
            **figures,
            "storms": [
                {name: None if math.isnan(v) else v for name, v in zip(names, row, strict=True)}
                for row in rows
            ],
            "return_levels": [] if load is None else return_levels(load),
            "columns_read": dict(storms.columns_read),
            "warnings": list(map(str, self.warnings)),
        }

    def summary(self) -> Summary:
        """Summarise the fit, as the command and a report show it.

        Returns
        -------
        Summary
            Findings, warnings and tables, for `moorwise.write_report`.
        """
        summary = summarise_long_term(self.to_dict(), self, self._storms.files)
        return attrs.evolve(summary, warnings=self.warnings)

    def _uncertainty(self) -> str:
        """Say what a load that is not a plug-in one carries."""
        if self._storms.mpm_cov is None:
            return (
                "the uncertainty of the fit is not carried, as the table does not define it; allow "
                "for it in model_cov_100 and model_cov_10000"
            )
        return (
            "it carries the records' sampling errors in the MPMs, drawn once for all years, but "
            "not the uncertainty of A or of the design storms themselves"
        )

    @property
    def _curve(self) -> MpmCurve:
        return MpmCurve(self.mpm_location, self.mpm_100, self.shape)

    def _error_keys(self, mpm_cov: Array) -> dict[str, float]:
        """Propagate the independent errors of the storms' MPMs to the 100- and 10,000-year ones."""
        loadings = self._curve.influence(self._storms.periods, _ANCHORS) * mpm_cov
        covs = np.linalg.norm(loadings, axis=1)
        correlation = np.clip(loadings[0] @ loadings[1] / covs.prod(), -1, 1)
        names = ("fit_cov_100", "fit_cov_10000", "fit_correlation")
        return dict(zip(names, map(float, (*covs, correlation)), strict=True))

    def _keys(self, scale: float) -> dict[str, Any]:
        names = ("gumbel_a_100", "gumbel_a_10000", "model_cov_100", "model_cov_10000")
        known = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        if self.mpm_location:
            known["mpm_location"] = self.mpm_location * scale
        return {"mpm_100": self.mpm_100 * scale, "mpm_10000": self.mpm_10000 * scale, **known}

    def _load(self) -> LongTermExtreme | None:
        """Build the load in the data's own unit; its levels scale with the MPMs."""
        return None if self.gumbel_a_100 is None else LongTermExtreme(**self._keys(1.0))


def fit_long_term(
    storms: Source,
    channel: str | int | None = None,
    *,
    gumbel_a: float | None = None,
    storm_hours: float = STORM_HOURS,
    skip: float = 0.0,
    duration: float | None = None,
    missing: float | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> LongTermFit:
    """Fit a Weibull distribution to the MPMs of storms of several return periods.

    Parameters
    ----------
    storms : path or DataFrame
        A table of ``return_period``, ``mpm``, and any ``gumbel_a`` and ``model_cov``. With a column
        ``file`` in place of ``mpm``, each row names a record, and `fit_peaks` finds the MPM and A.
    channel : str or int, optional
        The column of MPMs, or the records' channel, by name or by number from 1.
    gumbel_a : float, optional
        A for all storms, where the table gives none.
    storm_hours : float
        The length of a storm, hours.
    skip : float
        Seconds of start-up to leave out of each record.
    duration : float, optional
        The length of each record, seconds, where the file has no time.
    missing : float, optional
        The number that stands for no value in the records.
    unit : str, optional
        The unit of the values, where the file states none.
    decimal, encoding, sheet : str, optional
        The decimal mark, text encoding and worksheet, where the file leaves them open.

    Returns
    -------
    LongTermFit
        The fit, in the unit of the data.

    Raises
    ------
    InputError
        If there are fewer than two return periods, or the MPM does not rise with them.

    References
    ----------
    Stanisic, Efthymiou, White and Kimiaei, "Mooring System Reliability in Tropical Cyclone and
    North Sea Winter Storm Environments".

    Examples
    --------
    >>> import pandas as pd
    >>> storms = pd.DataFrame({"return period": [100, 10_000], "mpm [kN]": [10393, 13979]})
    >>> round(fit_long_term(storms).shape, 3)
    2.338
    """
    form = Format(decimal=decimal, encoding=encoding, sheet=sheet)
    table = read_table(storms, **form)
    if mpm_table.lists_records(table):
        options: dict[str, Any] = {**form, "sheet": None, "unit": unit, "duration": duration}
        options["missing"] = missing
        fit = functools.partial(fit_peaks, channel=channel, storm_hours=storm_hours, skip=skip)
        given = mpm_table.from_records(table, functools.partial(fit, **options))
    elif (storm_hours, skip, duration, missing) != (STORM_HOURS, 0, None, None):
        raise table.error("names no records, for --storm-hours, --skip, --duration or --missing")
    else:
        given = mpm_table.from_mpms(table, channel, unit)
    with located(file=table.file):
        return _fit(given if gumbel_a is None else _with_a(given, gumbel_a))


def _with_a(storms: DesignStorms, gumbel_a: float) -> DesignStorms:
    if not np.isnan(storms.gumbel_a).all():
        raise InputError("gives A itself, so --gumbel-a has no use")
    if not 0 < gumbel_a < math.inf:
        raise InputError(f"must be above 0, not {gumbel_a:g}", key="--gumbel-a")
    return attrs.evolve(storms, gumbel_a=np.full(len(storms.mpm), gumbel_a))


def _fit(storms: DesignStorms) -> LongTermFit:
    if np.count_nonzero(storms.periods > 1) < 2:
        raise InputError("a long-term distribution needs two return periods or more above 1 year")
    if np.any(np.diff(storms.mpm[np.argsort(storms.periods)]) <= 0):
        raise InputError("the MPM must rise with the return period")
    curve = fit_mpm_curve(storms.periods, storms.mpm)
    fitted, anchors = curve.at(storms.periods), curve.at(_ANCHORS)
    a, cov = (_at_anchors(fitted, given, anchors) for given in (storms.gumbel_a, storms.model_cov))
    return LongTermFit(
        mpm_100=float(anchors[0]),
        mpm_10000=float(anchors[1]),
        shape=curve.shape,
        mpm_location=curve.location,
        gumbel_a_100=a[0],
        gumbel_a_10000=a[1],
        model_cov_100=cov[0],
        model_cov_10000=cov[1],
        unit=storms.unit,
        warnings=(*storms.warnings, *_doubts(storms, fitted)),
        storms=storms,
    )


def _at_anchors(mpm: Array, values: Array, anchors: Array) -> Sequence[float | None]:
    """Interpolate A or c to 100 and 10,000 years, linearly in MPM and within the values given."""
    known = ~np.isnan(values)
    if not known.any():
        return [None, None]
    line = np.polyfit(mpm[known] / anchors[0], values[known], min(known.sum() - 1, 1))
    on_line = np.polyval(line, anchors / anchors[0])
    return [float(value) for value in np.clip(on_line, np.nanmin(values), np.nanmax(values))]


def _doubts(storms: DesignStorms, fitted: Array) -> Iterator[str]:
    for period, misfit in zip(storms.periods, fitted / storms.mpm - 1, strict=True):
        if abs(misfit) > _MISFIT:
            side = "above" if misfit > 0 else "below"
            yield Doubt(f"the fit lies {abs(misfit):.0%} {side} the MPM given for {period:g} years")
    if (longest := storms.periods.max()) < 1000:
        yield Doubt(f"the 10,000-year MPM is extrapolated from storms of {longest:g} years or less")
    for name, given in (("A", storms.gumbel_a), ("model_cov", storms.model_cov)):
        if np.sum(~np.isnan(given)) == 1:
            yield f"{name} is given for one return period only, and is taken to hold for all"
    if np.isnan(storms.gumbel_a).all():
        yield "no A is given, so these are MPMs alone, without short-term variability"
    elif np.isnan(storms.model_cov).all():
        yield "no model_cov is given, so the load's default model error applies (6% to 8%)"
