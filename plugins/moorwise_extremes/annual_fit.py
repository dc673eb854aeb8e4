"""Distributions of the yearly maximum, from annual maxima or from peaks over a threshold."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from moorwise import Array, Doubt, InputError, Summary, located, unknown
from moorwise.tables import read_table
from moorwise_extremes import maxima
from moorwise_extremes.block_maxima import BlockMaxima, Year, block_maxima
from moorwise_extremes.convolution import yearly_probability
from moorwise_extremes.maxima import FittedDistribution
from moorwise_extremes.posterior import PRIORS, SHAPE_PRIORS
from moorwise_extremes.reading import Format, Source, level_in, listed, to_kilonewtons
from moorwise_extremes.series import Series, read_series
from moorwise_extremes.summaries import summarise_annual
from moorwise_extremes.threshold import SEPARATION_HOURS, Exceedances, exceedances

PERIODS = (2, 10, 50, 100, 1000, 10_000)

_EXCESS_FAMILIES = ("gumbel", "gev")
# Empirical limits.
_MIN_COVERAGE = 0.25
_ENOUGH_YEARS = 20
_CLEAR_AIC_DIFFERENCE = 4
_FAR_HIGHER = 1.5  # One fit's level over another's, at the longest return period.


@attrs.frozen(kw_only=True, eq=False)
class AnnualFit:
    """A yearly maximum's distribution, from `fit_annual_maxima` or `fit_peaks_over_threshold`.

    Parameters
    ----------
    distribution : {"gumbel", "gev", "weibull"}
        The chosen family.
    parameters : mapping of str to float
        Its ``location`` and ``scale``, in `unit`, and any ``shape``.
    channel : str
        The name of the column that was fitted.
    unit : str or None
        The unit of the data, if known.
    warnings : tuple of str
        Doubts and notes on the data and the fit.
    fits, years, year_start, files, columns_read, exceedances
        Internal: the fit of every family, and the data behind them.
    """

    distribution: str
    parameters: Mapping[str, float]
    channel: str
    unit: str | None
    warnings: tuple[str, ...]
    _fits: Mapping[str, FittedDistribution | None] = attrs.field(repr=False)
    _years: Sequence[Year] = attrs.field(repr=False)
    _year_start: int = attrs.field(repr=False)
    _files: Sequence[str] = attrs.field(repr=False)
    _columns_read: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    _exceedances: Exceedances | None = attrs.field(default=None, repr=False)

    def return_level(self, return_period: ArrayLike) -> Array:
        """Give the level that the best fit exceeds with probability ``1 / return_period`` a year.

        Parameters
        ----------
        return_period : array_like
            In years, above 1.

        Returns
        -------
        numpy.ndarray
            The levels, in `unit`.
        """
        chosen = self._fits[self.distribution]
        assert chosen is not None
        return chosen.level(yearly_probability(return_period))

    def to_load(self, *, plug_in: bool = False) -> dict[str, Any]:
        """Give the keys of an `annual_maximum` load, as a case file has them.

        Parameters
        ----------
        plug_in : bool
            Take the best fit as exact. By default the keys include the data, and the load then
            carries the uncertainty of the fitted parameters into Pf.

        Returns
        -------
        dict
            The keys, with tensions in kN.

        Raises
        ------
        InputError
            If the data are not forces.
        """
        factor = to_kilonewtons(self.unit)
        scaled = {k: v * (1 if k == "shape" else factor) for k, v in self.parameters.items()}
        tension = {"distribution": self.distribution, **scaled}
        keys: dict[str, Any] = {"kind": "annual_maximum", "tension": tension}
        if plug_in:
            return keys

        def in_kilonewtons(value: float) -> float:
            return float(f"{value * factor:.12g}")  # Without the noise of the conversion.

        if (over := self._exceedances) is None:
            return keys | {"fit_maxima": [in_kilonewtons(year.maximum) for year in self._years]}
        return keys | {
            "fit_threshold": in_kilonewtons(over.threshold),
            "fit_years": over.years,
            "fit_maxima": [in_kilonewtons(peak) for peak in over.peaks],
        }

    def to_dict(self) -> dict[str, Any]:
        """Give the fit as ``moorwise fit extremes --json`` prints it.

        Returns
        -------
        dict
            Plain numbers, text and lists.
        """
        return {
            "method": "annual" if self._exceedances is None else "pot",
            "distribution": self.distribution,
            **self.parameters,
            "channel": self.channel,
            "unit": self.unit,
            "fits": {name: fit and self._described(fit) for name, fit in self._fits.items()},
            "years": [attrs.asdict(year) for year in self._years],
            **(self._exceedances.to_dict() if self._exceedances else {}),
            "columns_read": dict(self._columns_read),
            "warnings": list(map(str, self.warnings)),
        }

    def summary(self) -> Summary:
        """Summarise the fit, as the command and a report show it.

        Returns
        -------
        Summary
            Findings, warnings and tables, for `moorwise.write_report`.
        """
        summary = summarise_annual(self.to_dict(), self, self._files, self._year_start)
        return attrs.evolve(summary, warnings=self.warnings)

    def _uncertainty(self) -> str:
        """Say what a load that is not a plug-in one carries."""
        priors = PRIORS[self.distribution]
        if self._exceedances:
            priors = priors.replace("flat on the location", "1/λ on the rate of storms")
        return (
            "it carries the uncertainty of the fitted parameters, drawn once for all years from "
            f"their posterior given fit_maxima (priors: {priors})"
        )

    def _described(self, fit: FittedDistribution) -> dict[str, Any]:
        probability = yearly_probability(PERIODS)
        levels = fit.level(probability)
        rows: list[dict[str, Any]] = [
            {"return_period": period, "level": level}
            for period, level in zip(PERIODS, levels.tolist(), strict=True)
        ]
        if fit.family == "gumbel":
            over = self._exceedances
            sample = (len(self._years), None) if over is None else (len(over.peaks), over.years)
            half_widths = maxima.gumbel_half_width(fit.parameters["scale"], probability, *sample)
            for row, half_width in zip(rows, half_widths.tolist(), strict=True):
                row["interval"] = [row["level"] - half_width, row["level"] + half_width]
        quality = {"estimator": fit.estimator, "log_likelihood": fit.log_likelihood, "aic": fit.aic}
        return {**fit.parameters, **quality, "return_levels": rows}


def fit_annual_maxima(
    series: "Source | Sequence[Source]",
    channel: str | int | None = None,
    *,
    distribution: str = "gumbel",
    date_column: str | int | None = None,
    year_start: int = 1,
    min_coverage: float = _MIN_COVERAGE,
    missing: float | Sequence[float] | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> AnnualFit:
    """Fit Gumbel, GEV and Weibull distributions to yearly maxima, by maximum likelihood.

    Parameters
    ----------
    series : path, DataFrame or a list of them
        A dated series, or the maxima themselves. Several are joined.
    channel : str or int, optional
        The column to fit, by name or by number from 1. Needed where there are several.
    distribution : {"gumbel", "gev", "weibull"}
        The family that the result stands for.
    date_column : str or int, optional
        The column of dates, years or winters, where its heading does not tell. With ``"none"``,
        or no such column, each row is one year's maximum.
    year_start : int
        The month in which a year begins; 7 keeps northern winters whole.
    min_coverage : float
        Years with data for a smaller share of their length are left out.
    missing : float or sequence of float, optional
        The numbers that stand for no value.
    unit : str, optional
        The unit of the values, where the file states none.
    decimal, encoding, sheet : str, optional
        The decimal mark, text encoding and worksheet, where the file leaves them open.

    Returns
    -------
    AnnualFit
        The fit, in the unit of the data.

    Raises
    ------
    InputError
        If the data cannot be read, or hold fewer than three years (five for GEV and Weibull).

    Examples
    --------
    >>> fit = fit_annual_maxima("yearly_tensions.csv")
    >>> round(fit.parameters["location"]), round(fit.parameters["scale"]), fit.unit
    (4154, 438, 'kN')
    """
    family = _family(distribution, maxima.FAMILIES)
    if year_start not in range(1, 13):
        raise InputError(f"must be a month from 1 to 12, not {year_start}", key="--year-start")
    if not 0 <= min_coverage <= 1:
        raise InputError(f"must be from 0 to 1, not {min_coverage:g}", key="--min-coverage")
    form = Format(decimal=decimal, encoding=encoding, sheet=sheet)
    tables = [read_table(source, **form) for source in listed(series)]
    read = read_series(tables, channel, date_column, unit, missing)
    with located(file=", ".join(filter(None, read.files))):
        blocks = block_maxima(read, year_start, min_coverage)
        values = np.array([year.maximum for year in blocks.years])
        if len(values) < maxima.FEWEST_MAXIMA:
            more = f" ({blocks.left_out} more fall below --min-coverage)" * bool(blocks.left_out)
            raise InputError(
                f"a fit needs {maxima.FEWEST_MAXIMA} years or more, not {len(values)}{more}"
            )
        if not maxima.has_scatter(values):
            raise InputError("every year has the same maximum, so there is no scatter to fit")
        fits = {name: maxima.fit_family(values, name) for name in maxima.FAMILIES}
        return _assemble(family, fits, read, blocks, blocks.warnings)


def fit_peaks_over_threshold(
    series: "Source | Sequence[Source]",
    channel: str | int | None = None,
    *,
    threshold: float | str | None = None,
    separation_hours: float = SEPARATION_HOURS,
    distribution: str = "gumbel",
    date_column: str | int | None = None,
    missing: float | Sequence[float] | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> AnnualFit:
    """Find the distribution of the yearly maximum from the peaks of storms over a threshold.

    Storms come as a Poisson process, and their excesses are fitted by maximum likelihood.

    Parameters
    ----------
    series : path, DataFrame or a list of them
        A dated series, or a dated list of storms. Several are joined.
    channel : str or int, optional
        The column to fit, by name or by number from 1. Needed where there are several.
    threshold : float or str, optional
        In the unit of the data, or with its own, as ``"3.5 MN"``. By default, the one that gives
        about four storms a year.
    separation_hours : float
        Exceedances that are at most this far apart belong to one storm.
    distribution : {"gumbel", "gev"}
        Of the yearly maximum: Gumbel for exponential excesses, or GEV for generalised Pareto ones.
    date_column : str or int, optional
        The column of dates, where its heading does not tell.
    missing : float or sequence of float, optional
        The numbers that stand for no value.
    unit : str, optional
        The unit of the values, where the file states none.
    decimal, encoding, sheet : str, optional
        The decimal mark, text encoding and worksheet, where the file leaves them open.

    Returns
    -------
    AnnualFit
        The fit, in the unit of the data. It holds above the threshold.

    Raises
    ------
    InputError
        If the data cannot be read, cover less than a year, or hold fewer than ten storms.
    """
    family = _family(distribution, _EXCESS_FAMILIES)
    if not 0 <= separation_hours < np.inf:
        raise InputError(f"must be at least 0, not {separation_hours:g}", key="--separation-hours")
    form = Format(decimal=decimal, encoding=encoding, sheet=sheet)
    tables = [read_table(source, **form) for source in listed(series)]
    read = read_series(tables, channel, date_column, unit, missing)
    if isinstance(threshold, str):
        with located("--threshold"):
            threshold = level_in(read.unit, threshold)
    with located(file=", ".join(filter(None, read.files))):
        over, warnings = exceedances(read, threshold, separation_hours)
        fits = {
            name: maxima.fit_family(over.peaks, name, over.threshold, over.years)
            for name in _EXCESS_FAMILIES
        }
        # The yearly maxima are not fitted, but the figure shows them as a check.
        return _assemble(family, fits, read, block_maxima(read, 1, _MIN_COVERAGE), warnings, over)


def _family(distribution: str, offered: Collection[str]) -> str:
    if (family := distribution.casefold()) not in offered:
        raise InputError(unknown("distribution", family, offered))
    return family


def _assemble(
    family: str,
    fits: Mapping[str, FittedDistribution | None],
    series: Series,
    blocks: BlockMaxima,
    warnings: Sequence[str],
    over: Exceedances | None = None,
) -> AnnualFit:
    years = len(blocks.years) if over is None else round(over.years)
    if (chosen := fits[family]) is None:
        advice = "; use gumbel" * (family != "gumbel")
        count = len(blocks.years if over is None else over.peaks)
        raise InputError(f"these {count} maxima fix no {family} distribution{advice}")
    return AnnualFit(
        distribution=family,
        parameters=chosen.parameters,
        channel=series.channel,
        unit=series.unit,
        warnings=(*series.warnings, *warnings, *_model_warnings(chosen, fits, years)),
        fits=fits,
        years=blocks.years,
        year_start=blocks.first_month,
        files=series.files,
        columns_read=series.columns_read,
        exceedances=over,
    )


def _model_warnings(
    chosen: FittedDistribution, fits: Mapping[str, FittedDistribution | None], years: int
) -> Iterator[str]:
    if years < _ENOUGH_YEARS:
        yield Doubt(
            f"{years} years are few: levels far beyond {3 * years} years, and any fitted "
            "shape, are very uncertain"
        )
    rarest = yearly_probability(PERIODS[-1:])
    for name, fit in fits.items():
        if fit is None or fit.aic is None or chosen.aic is None or fit.aic >= chosen.aic:
            continue
        own, other = (each.level(rarest).item() for each in (chosen, fit))
        if chosen.aic - fit.aic > _CLEAR_AIC_DIFFERENCE:
            yield Doubt(f"{name} fits clearly better than {chosen.family}; see --distribution")
        elif other > _FAR_HIGHER * own > 0:
            yield Doubt(
                f"{name} fits a little better than {chosen.family}, and its {PERIODS[-1]:,}-year "
                f"level is {other / own:.1f} times as high; compare the two with --distribution"
            )
    shape = chosen.parameters.get("shape", 0.0)
    if chosen.family == "gev" and shape < 0:
        end = chosen.parameters["location"] - chosen.parameters["scale"] / shape
        yield f"this GEV never exceeds {end:.5g}, so with --plug-in any stronger line has a Pf of 0"
    if chosen.family in SHAPE_PRIORS:
        low, high = SHAPE_PRIORS[chosen.family]
        if not low <= (shape if chosen.family == "gev" else -1 / shape) <= high:
            yield Doubt(
                f"the fitted shape, {shape:.3g}, lies outside the prior under which a load carries "
                "the fit's uncertainty; check the data, and compare with --plug-in"
            )
    if chosen.log_likelihood is None:
        yield f"the likelihood of a {chosen.family} has no peak here, so the fit is by L-moments"
