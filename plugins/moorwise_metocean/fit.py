"""Fitting the joint model of Hs and period to a time series or a scatter diagram."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from scipy import special

from moorwise import Array, Doubt, InputError, Summary, Weibull, located
from moorwise.tables import ScatterDiagram, read_scatter_diagram, read_table
from moorwise_metocean import estimation
from moorwise_metocean.contour import Contour
from moorwise_metocean.estimation import Exceedance, PeriodClasses
from moorwise_metocean.joint_model import COEFFICIENTS, JointModel
from moorwise_metocean.series import Series, read_series
from moorwise_metocean.summaries import summarise_fit

_PERIODS = (1.0, 10.0, 20.0, 50.0, 100.0, 1000.0, 10_000.0)
_DIGITS = 6
_RESOLUTION = 0.01  # m, to which a series' Hs is counted
# Empirical.
_CLASSES_OF_HS = 24
_FEWEST_IN_A_CLASS, _FEWEST_STATES = 10, 200
_FULL_WEIGHT = 0.01  # Classes with this share of the time weigh alike, so that the high seas count.
_FEWEST_YEARS, _FEWEST_BLOCKS, _MOST_BLOCKS = 5, 5, 50
_ALMOST_A_YEAR = 0.9
_TAIL, _MOST_MISFIT = 0.01, 0.15  # In the top 1% of the time, the fit may be 15% below the data.


class _Seen(NamedTuple):
    """The data: points that stand for them with their shares, and what the fits take."""

    hs: Array
    period: Array
    shares: Array
    exceedance: Exceedance
    classes: PeriodClasses


@attrs.frozen(eq=False, kw_only=True)
class MetoceanFit:
    """A joint model of Hs and period, as `fit_metocean` returns it.

    Parameters
    ----------
    source : {"time series", "scatter diagram"}
        What it was fitted to.
    years_of_data : float or None
        The time that has data, in years; None where it is not known.
    highest_hs : float
        The highest Hs of a series, or the lower edge of a diagram's highest bin, m.
    hs_covs : (float, float) or None
        The relative standard errors of the 100- and 10,000-year Hs, where the data define them.
    columns_read : mapping of str to str
        How the data were read.
    warnings : tuple of str
        What was assumed or left out, and any doubts.
    model, seen
        The joint model, and the data that the figures set against it.
    """

    source: str
    years_of_data: float | None
    highest_hs: float
    hs_covs: tuple[float, float] | None
    columns_read: Mapping[str, str]
    warnings: tuple[str, ...]
    _model: JointModel = attrs.field(repr=False)
    _seen: _Seen = attrs.field(repr=False)

    def contour(self, return_period: float) -> Contour:
        """Give an IFORM contour.

        Parameters
        ----------
        return_period : float
            In years.

        Returns
        -------
        Contour
            That of the best fit. Its `max_hs` is the return level of Hs.
        """
        return Contour(self._model, return_period)

    def to_load(self, *, plug_in: bool = False) -> dict[str, Any]:
        """Give the keys of a ``sea_state_response``, which then needs only its `file`.

        Parameters
        ----------
        plug_in : bool
            Leave out the keys that carry the fit's uncertainty into Pf.

        Returns
        -------
        dict
            As a case file has them, with ``kind``.
        """
        model = self._model
        weibull = {key: _rounded(getattr(model.hs, key)) for key in ("shape", "scale", "location")}
        keys: dict[str, Any] = {"kind": "sea_state_response", "wave_period": model.wave_period}
        keys |= {key: _rounded(getattr(model, key)) for key in COEFFICIENTS}
        keys["sea_state_hours"] = model.hours
        if self.hs_covs and not plug_in:
            keys["fit_cov_100"], keys["fit_cov_10000"] = map(_rounded, self.hs_covs)
        return keys | {"hs": {"distribution": "weibull", **weibull}}

    def to_dict(self) -> dict[str, Any]:
        """Give the fit as plain data.

        Returns
        -------
        dict
            What ``moorwise fit metocean --json`` prints.
        """
        periods = np.array(_PERIODS)
        heights, medians = self._model.sea_state(self._model.beta(periods), np.asarray(0.0))
        return {
            "source": self.source,
            **{key: value for key, value in self.to_load().items() if key != "kind"},
            "years_of_data": self.years_of_data,
            "highest_hs": self.highest_hs,
            "return_levels": [
                {"return_period": years, "hs": hs, "median_period": median}
                for years, hs, median in np.column_stack([periods, heights, medians]).tolist()
            ],
            "columns_read": dict(self.columns_read),
            "warnings": list(map(str, self.warnings)),
        }

    def summary(self) -> Summary:
        """Summarise the fit for a terminal or a report.

        Returns
        -------
        Summary
            Its findings, tables and figures' subjects.
        """
        seen = self._seen.exceedance
        fitted = _fitted_heights(self._model, seen)
        summary = summarise_fit(
            self.to_dict(), np.column_stack([seen.above, seen.hs, fitted]), self
        )
        return attrs.evolve(summary, warnings=self.warnings)


def fit_metocean(
    data: Any,
    *,
    wave_period: str | None = None,
    hs_column: str | int | None = None,
    period_column: str | int | None = None,
    missing: float | Sequence[float] | None = None,
    bins: str | None = None,
    sea_state_hours: float = 3.0,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> MetoceanFit:
    """Fit a Weibull Hs, weighted to its tail, and a lognormal period given Hs.

    Parameters
    ----------
    data : path, DataFrame or a list of them
        A time series of sea states, in one file or several; or one scatter diagram.
    wave_period : {"tp", "tz"}, optional
        Which period to fit, where the data have both or do not say which they have.
    hs_column, period_column : str or int, optional
        Of a series, by name or by number from 1, where the headings leave them open.
    missing : float or sequence of float, optional
        Codes for no value in a series. Negative ones, and 99, 999 and the like, need no naming.
    bins : {"centre", "lower", "upper"}, optional
        Where a scatter diagram's labels lie in their bins, if each is one number.
    sea_state_hours : float
        The length of a sea state, h, for return periods. It need not be the step of the data.
    decimal, encoding, sheet : str, optional
        The decimal mark, text encoding and worksheet, where the file leaves them open.

    Returns
    -------
    MetoceanFit
        In m and s.

    Raises
    ------
    InputError
        If the data cannot be read with certainty, or are too few.
    """
    sources = list(data) if isinstance(data, list | tuple) else [data]
    if not sources:
        raise InputError("no file was given")
    if not 0.01 <= sea_state_hours <= 24:
        raise InputError("must be from 0.01 to 24", key="--sea-state-hours")
    form: dict[str, Any] = {"decimal": decimal, "encoding": encoding, "sheet": sheet}
    choices = {"wave_period": wave_period, "hs_column": hs_column, "period_column": period_column}
    with located(file=sources[0] if isinstance(sources[0], str | os.PathLike) else ""):
        diagram = read_scatter_diagram(
            sources[0], required=False, wave_period=wave_period, bins=bins, **form
        )
        if diagram is not None:
            if len(sources) > 1 or any(v is not None for v in (hs_column, period_column, missing)):
                raise InputError(
                    "is a scatter diagram, which takes no other file, no choice of columns and no "
                    "--missing"
                )
            return _of_diagram(diagram, sea_state_hours)
        if bins is not None:
            raise InputError("is a time series, and --bins is for a scatter diagram")
        codes = np.ravel(() if missing is None else missing).astype(float)
        series = read_series([read_table(each, **form) for each in sources], codes, choices)
        return _of_series(series, sea_state_hours)


def _of_diagram(diagram: ScatterDiagram, hours: float) -> MetoceanFit:
    bins, row = np.unique(diagram.hs, return_inverse=True, axis=0)
    shares, hs, period = diagram.probability, diagram.hs.mean(axis=1), diagram.period.mean(axis=1)
    binning = (np.diff(diagram.period)[:, 0] / period) ** 2 / 12
    classes = estimation.period_classes(row, hs, np.log(period), shares, binning)
    exceedance = estimation.exceedance(bins[:-1, 1], row, shares)
    seen = _Seen(hs, period, shares, exceedance, classes)
    model = _model(seen, diagram.wave_period, hours)
    exact = (
        "a scatter diagram does not say how many independent storms it holds, so the fit's "
        "uncertainty is not known, and Pf leaves it out unless you give fit_cov_100 and "
        "fit_cov_10000"
    )
    return MetoceanFit(
        source="scatter diagram",
        years_of_data=None,
        highest_hs=float(bins[-1, 0]),
        hs_covs=None,
        columns_read=diagram.columns_read,
        warnings=(*diagram.warnings, *_doubts(model, exceedance), exact),
        model=model,
        seen=seen,
    )


def _of_series(series: Series, hours: float) -> MetoceanFit:
    has_period = ~np.isnan(series.period)
    if has_period.sum() < _FEWEST_STATES:
        raise InputError(
            f"has {has_period.sum()} sea states, and a fit needs {_FEWEST_STATES} or more; if it "
            "is a scatter diagram, name its column of occurrences 'count' or 'probability'"
        )
    values, index = np.unique((series.hs / _RESOLUTION).round(), return_inverse=True)
    edges = _RESOLUTION * (values[1:] + values[:-1]) / 2

    def exceedance(weights: Array) -> Exceedance:
        return estimation.exceedance(edges, index, weights)

    group = (_CLASSES_OF_HS * series.hs / series.hs.max()).astype(np.intp)
    used = has_period & (np.bincount(group, has_period)[group] >= _FEWEST_IN_A_CLASS)
    hs, period, weights = series.hs, series.period, series.weights
    classes = estimation.period_classes(group[used], hs[used], np.log(period[used]), weights[used])
    seen = _Seen(
        hs[has_period], period[has_period], weights[has_period], exceedance(weights), classes
    )
    model = _model(seen, series.wave_period, hours)

    warnings, covs = [*series.warnings, *_doubts(model, seen.exceedance)], None
    if (years := series.years) is None or years < _ALMOST_A_YEAR:
        cause = "has no times" if years is None else f"covers only {years:.2g} of a year"
        warnings.append(
            Doubt(
                f"the series {cause}, so may not stand for all seasons; the fit's uncertainty is "
                "not known, and Pf leaves it out"
            )
        )
    else:
        # A jackknife over blocks of about a year, which keep each storm and each season together.
        count = int(np.clip(round(years), _FEWEST_BLOCKS, _MOST_BLOCKS))
        block = (count * (np.cumsum(weights) - weights) / weights.sum()).astype(int)
        fits = [estimation.fit_weibull(exceedance(weights * (block != k))) for k in range(count)]
        logs = np.log([fit.from_normal(model.beta([100, 10_000])) for fit in fits])
        at_100, at_10000 = np.minimum(np.sqrt(count - 1) * logs.std(axis=0), 0.99).tolist()
        covs = at_100, at_10000
        warnings += _record_doubts(model, years, float(hs.max()))
    return MetoceanFit(
        source="time series",
        years_of_data=years,
        highest_hs=float(hs.max()),
        hs_covs=covs,
        columns_read=series.columns_read,
        warnings=tuple(warnings),
        model=model,
        seen=seen,
    )


def _model(seen: _Seen, wave_period: str, hours: float) -> JointModel:
    hs: Weibull = estimation.fit_weibull(seen.exceedance)
    weights = np.minimum(seen.classes.weight, _FULL_WEIGHT) ** 0.5
    coefficients = estimation.fit_period(seen.classes._replace(weight=weights))
    return JointModel(hs, **coefficients, wave_period=wave_period, hours=hours)


def _fitted_heights(model: JointModel, seen: Exceedance) -> Array:
    return model.hs.from_normal(-special.ndtri(seen.above))


def _doubts(model: JointModel, seen: Exceedance) -> Iterator[Doubt]:
    yield from model.doubts()
    shortfall = np.where(seen.above < _TAIL, 1 - _fitted_heights(model, seen) / seen.hs, 0)
    if shortfall.max() > _MOST_MISFIT:
        yield Doubt(
            f"the fit lies {shortfall.max():.0%} below the data at Hs "
            f"{seen.hs[shortfall.argmax()]:.3g} m; the highest seas may be of another kind, such "
            "as tropical cyclones, which one Weibull distribution understates"
        )
    if seen.above.min() > _TAIL:
        yield Doubt(
            f"the highest class of Hs holds {seen.above.min():.1%} of the time, so the data show "
            "nothing of the tail"
        )


def _record_doubts(model: JointModel, years: float, highest: float) -> Iterator[Doubt]:
    if years < _FEWEST_YEARS:
        yield Doubt(
            f"{years:.2g} years of data say little of a 100-year sea, or of its uncertainty"
        )
    if (level := float(model.hs_level(2 * years))) < highest:
        yield Doubt(
            f"the fitted {2 * years:.0f}-year Hs, {level:.3g} m, is below the {highest:.3g} m that "
            f"{years:.2g} years of data have reached; check that value, and the figure"
        )


def _rounded(value: Any) -> float:
    return float(f"{value:.{_DIGITS}g}")
