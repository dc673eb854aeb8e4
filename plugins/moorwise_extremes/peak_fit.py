"""The most probable maximum of a storm, and its scatter, from records."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from moorwise import Array, Doubt, InputError, PeakWeibull, Record, Summary, located
from moorwise_extremes.peaks import StandardErrors, jackknife
from moorwise_extremes.reading import Format, Source, listed, to_kilonewtons
from moorwise_extremes.storms import StormRecord, read_storms
from moorwise_extremes.summaries import summarise_peaks

STORM_HOURS = 3.0

# Empirical limits for refusals and warnings.
_FEWEST_PEAKS = 20
_FEWEST_IN_A_STORM = 10
_ENOUGH_STORMS = 3.5  # Four records, less their transients.
_TAIL_SIGNIFICANCE = 0.005


@attrs.frozen(kw_only=True, eq=False)
class PeakFit:
    """The Gumbel distribution of a storm's maximum, as `fit_peaks` returns it.

    Parameters
    ----------
    mpm : float
        The most probable maximum, which is the Gumbel's mode, in `unit`.
    gumbel_a : float
        The MPM over the Gumbel scale.
    mpm_interval : tuple of float, or None
        The MPM's 95% confidence interval, by a block jackknife; None where that failed.
    unit : str or None
        The unit of the records, if known.
    storm_hours : float
        The length of the storm, hours.
    peaks_per_storm : float
        The mean number of peaks in that time.
    warnings : tuple of str
        Doubts and notes on the records and the fit.
    weibull, storms, errors
        Internal: the distribution of the peaks, the records behind it, and the jackknife.
    """

    mpm: float
    gumbel_a: float
    mpm_interval: tuple[float, float] | None
    unit: str | None
    storm_hours: float
    peaks_per_storm: float
    warnings: tuple[str, ...]
    _weibull: PeakWeibull = attrs.field(repr=False)
    _storms: Sequence[StormRecord] = attrs.field(repr=False)
    _errors: StandardErrors | None = attrs.field(default=None, repr=False)

    def to_load(self, *, plug_in: bool = False) -> dict[str, Any]:
        """Give the keys of a load that meets this storm every year.

        Parameters
        ----------
        plug_in : bool
            Take the fit as exact. By default the load carries the jackknife's standard errors.

        Returns
        -------
        dict
            An `annual_maximum` in kN, as a case file has it. Its Pf is conditional on the storm.

        Raises
        ------
        InputError
            If the records are not of a force.
        """
        factor = to_kilonewtons(self.unit)
        mpm = self.mpm * factor
        tension = {"distribution": "gumbel", "location": mpm, "scale": mpm / self.gumbel_a}
        keys: dict[str, Any] = {"kind": "annual_maximum", "tension": tension}
        if plug_in or self._errors is None:
            return keys
        return keys | {
            "fit_location_std": self._errors.mpm * factor,
            "fit_scale_cov": self._errors.scale_cov,
            "fit_correlation": self._errors.correlation,
        }

    def to_dict(self) -> dict[str, Any]:
        """Give the fit as ``moorwise fit extremes --json`` prints it.

        Returns
        -------
        dict
            Plain numbers, text and lists.
        """
        records = [
            {
                "file": storm.file,
                "duration": storm.seconds,
                "peaks": len(storm.peaks),
                "mean": storm.mean,
                "std": storm.std,
                "max": storm.maximum,
            }
            for storm in self._storms
        ]
        return {
            "method": "peaks",
            "mpm": self.mpm,
            "gumbel_a": self.gumbel_a,
            "mpm_interval": self.mpm_interval and list(self.mpm_interval),
            "unit": self.unit,
            "storm_hours": self.storm_hours,
            "peaks_per_storm": self.peaks_per_storm,
            "weibull": attrs.asdict(self._weibull),
            "records": records,
            "columns_read": {k: v for each in self._storms for k, v in each.columns_read.items()},
            "warnings": list(map(str, self.warnings)),
        }

    def summary(self) -> Summary:
        """Summarise the fit, as the command and a report show it.

        Returns
        -------
        Summary
            Findings, warnings and tables, for `moorwise.write_report`.
        """
        summary = summarise_peaks(self.to_dict(), self, self._storms[0].channel)
        return attrs.evolve(summary, warnings=self.warnings)

    def _uncertainty(self) -> str:
        """Say what a load that is not a plug-in one carries."""
        if self._errors is None:
            return "the uncertainty of the fit is not carried, as the peaks are too few to give it"
        return (
            "it carries the sampling errors of the MPM and the Gumbel scale, from the jackknife "
            "and drawn once for all years, but not any misfit of the Weibull's tail"
        )


def fit_peaks(
    records: "Source | Record | Sequence[Source | Record]",
    channel: str | int | None = None,
    *,
    storm_hours: float = STORM_HOURS,
    skip: float = 0.0,
    duration: float | None = None,
    missing: float | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> PeakFit:
    """Find a storm's most probable maximum (MPM) by the peak distribution method.

    Parameters
    ----------
    records : path, DataFrame, Record or a list of them
        Records of one sea state, each from its own seed.
    channel : str or int, optional
        What to fit, by name or by number from 1. A `Record` needs none.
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
    PeakFit
        The MPM and its scatter, in the unit of the first record.

    Raises
    ------
    InputError
        If the records cannot be read, or have too few peaks, or are not of an irregular sea.

    References
    ----------
    Stanisic, Efthymiou, White and Kimiaei, "Mooring System Reliability in Tropical Cyclone and
    North Sea Winter Storm Environments".
    """
    if not 0 < storm_hours < math.inf:
        raise InputError(f"must be above 0, not {storm_hours:g}", key="--storm-hours")
    form = Format(decimal=decimal, encoding=encoding, sheet=sheet)
    storms = read_storms(
        listed(records),
        channel,
        unit=unit,
        skip=skip,
        duration=duration,
        missing=missing,
        form=form,
    )
    with located(file=", ".join(storm.file for storm in storms if storm.file)):
        return _fit(storms, storm_hours)


def _fit(storms: Sequence[StormRecord], storm_hours: float) -> PeakFit:
    peaks = np.concatenate([storm.peaks for storm in storms])
    if len(peaks) < _FEWEST_PEAKS:
        raise InputError(
            f"has {len(peaks)} peaks above the mean, and a fit needs {_FEWEST_PEAKS} or more; use "
            "longer records, and --skip any transient"
        )
    hours = sum(storm.seconds for storm in storms) / 3600
    count = len(peaks) * storm_hours / hours
    if count < _FEWEST_IN_A_STORM:
        raise InputError(
            f"has {count:.2g} peaks in {storm_hours:g} hours, so does not follow the waves; for a "
            "series of years, use --method annual"
        )
    weibull = PeakWeibull.fit(peaks)
    mpm, errors = float(weibull.level(count)), jackknife(peaks, count)
    if mpm <= 0:
        raise InputError(f"gives an MPM of {mpm:.4g}; A has a meaning only where that is above 0")
    return PeakFit(
        mpm=mpm,
        gumbel_a=mpm / weibull.gumbel_scale(count),
        mpm_interval=None
        if errors is None
        else (mpm - errors.mpm_half_width, mpm + errors.mpm_half_width),
        unit=storms[0].unit,
        storm_hours=storm_hours,
        peaks_per_storm=count,
        warnings=(
            *(warning for storm in storms for warning in storm.warnings),
            *_record_warnings(storms, hours, storm_hours),
            *_tail_warnings(weibull, peaks),
        ),
        weibull=weibull,
        storms=storms,
        errors=errors,
    )


def _record_warnings(
    storms: Sequence[StormRecord], hours: float, storm_hours: float
) -> Iterator[str]:
    if hours < _ENOUGH_STORMS * storm_hours:
        yield Doubt(
            f"the records last {hours:.2g} hours in all; the method is meant for four to seven "
            f"storms of {storm_hours:g} hours, each with its own seed"
        )
    means, stds = np.array([(storm.mean, storm.std) for storm in storms]).T
    if np.ptp(means) > stds.mean() or stds.max() > 1.5 * stds.min():
        yield Doubt(
            "the records differ much in mean or spread; all must be of one sea state and line"
        )
    if len({(storm.mean, storm.std) for storm in storms}) < len(storms):
        yield Doubt("some records are copies of each other; each needs its own seed")


def _tail_warnings(weibull: PeakWeibull, peaks: Array) -> Iterator[str]:
    largest = float(peaks.max())
    reached = 1 - (1 - weibull.exceedance(largest)) ** len(peaks)
    if reached < _TAIL_SIGNIFICANCE:
        yield Doubt(
            f"the largest peak, {largest:.5g}, is far above what the fit expects, so the MPM may "
            "be too low; look for snatch loads or a transient"
        )
    elif reached > 1 - _TAIL_SIGNIFICANCE:
        yield Doubt(f"the largest peak, {largest:.5g}, is far below what the fit expects")
