"""The result of fitting creep tests."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import attrs
import numpy as np

from moorwise import Finding, Grid, Measured, Sample, Summary, number
from moorwise_hmpe.larson_miller import ABSOLUTE_ZERO, BREAKING_LOAD, SOURCE, Lines, hours
from moorwise_hmpe.readings import Readings, load_in_percent
from moorwise_hmpe.regression import LoadLevel, Regression, r_squared
from moorwise_hmpe.rope import Hmpe
from moorwise_hmpe.uncertainty import COEFFICIENTS, line_errors

_METHODS = {
    "line": "Least squares of log10 t on 1/T gives LMP and C at each load; each is then fitted "
    "as a line in load.",
    "constant": "Least squares of log10 t over all tests, with LMP a line in load and one C "
    "for all loads.",
    "given": "Least squares of log10 t over all tests, with LMP a line in load and C as given.",
}


@attrs.frozen(kw_only=True)
class _Service:
    """The arguments of a prediction, which are checked and take units as a case's keys do."""

    load: Any = number("%", at_least=0, below=BREAKING_LOAD, doc="Of the breaking load")
    temperature: Any = number("degC", above=ABSOLUTE_ZERO, doc="Of the specimen")


@attrs.frozen(kw_only=True, eq=False)
class CreepFit:
    """Larson-Miller lines fitted to creep tests, as `fit_creep` returns them.

    Each measure of fit is None where there are too few points for it.

    Parameters
    ----------
    lmp_intercept, lmp_slope : float
        LMP at no load, in kelvin, and its change for each 1% of the breaking load.
    c_intercept, c_slope : float
        C at no load, for a time in hours, and its change for each 1% of the breaking load.
    sigma, r_squared : float or None
        The standard deviation of log10 t about the lines, and the share of variance explained.
    lmp_r_squared, c_r_squared : float or None
        R² of each line in load.
    loads : tuple
        For each load tested: its ``load`` (%), ``tests``, ``c``, ``lmp`` and ``r_squared``.
    specimen : {"yarn", "rope"}
        What was tested.
    method : str
        How the lines were fitted, in words.
    warnings : tuple of str
        Doubts and notes on the tests and the fit.
    tests, file, c, columns_read, specimen_strength
        Internal: the tests that ran to rupture, how they were read, and the treatment of C.
    """

    lmp_intercept: float
    lmp_slope: float
    c_intercept: float
    c_slope: float
    sigma: float | None
    r_squared: float | None
    lmp_r_squared: float | None
    c_r_squared: float | None
    loads: tuple[LoadLevel, ...]
    specimen: str
    method: str
    warnings: tuple[str, ...]
    _tests: Readings = attrs.field(repr=False)
    _file: str = attrs.field(repr=False)
    _c: str = attrs.field(default="line", repr=False)
    _columns_read: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    _specimen_strength: Measured | None = attrs.field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Give the fit as ``moorwise fit creep --json`` prints it.

        Returns
        -------
        dict
            Plain numbers, text and lists.
        """
        public = attrs.asdict(self, filter=lambda field, _: not field.name.startswith("_"))
        return (
            public
            | self._tested_range()
            | {"warnings": list(map(str, self.warnings))}
            | {"tests": len(self._tests), "columns_read": dict(self._columns_read)}
        )

    def to_capacity(
        self, breaking_strength: float | str | None = None, *, plug_in: bool = False
    ) -> dict[str, Any]:
        """Give the keys of an `hmpe` capacity with these lines and their scatter.

        Parameters
        ----------
        breaking_strength : float or str, optional
            Of the rope, in kN or with its unit. A case needs it.
        plug_in : bool
            Take the lines and `sigma` as exact. By default the capacity carries their uncertainty
            into Pf, unless the tests are too few to give `sigma`.

        Returns
        -------
        dict
            The keys, as a case file has them.
        """
        keys = self._keys()
        if self.sigma and not plug_in:
            load, temperature = self._tests.load.tolist(), self._tests.temperature.tolist()
            keys |= {"fit_c": self._c, "fit_loads": load, "fit_temperatures": temperature}
        if breaking_strength is None:
            return {"kind": "hmpe", **keys}
        rope = Hmpe(breaking_strength=cast(Any, breaking_strength), **keys)
        return {"kind": "hmpe", "breaking_strength": rope.breaking_strength, **keys}

    def predict(self, load: float | str, temperature: float | str) -> dict[str, Any]:
        """Predict the time to rupture of a new specimen, with its 95% prediction interval.

        Parameters
        ----------
        load : float or str
            In % of the breaking load; or, if the fit had a `specimen_strength`, a force or stress
            with its unit.
        temperature : float or str
            In °C, or with its unit, as ``"277 K"``.

        Returns
        -------
        dict
            The ``load`` (%) and ``temperature`` (°C); the median life in ``hours``; its
            ``interval`` in hours, or None without `sigma`; and ``warnings`` of extrapolation. The
            interval holds the scatter and the uncertainty of the fit, if the lines stay straight.

        Raises
        ------
        InputError
            If the load is not from 0 to below 100%, or the temperature is below absolute zero.

        Examples
        --------
        >>> from moorwise_hmpe import fit_creep
        >>> life = fit_creep("simulated_creep_tests.csv").predict(45, 40)
        >>> life["interval"][0] < life["hours"] < life["interval"][1]
        True
        """
        from scipy import special

        load = load_in_percent(load, self._specimen_strength)
        service = _Service(load=load, temperature=temperature)
        at = np.asarray(service.load), np.asarray(service.temperature)
        rope = Hmpe(breaking_strength=BREAKING_LOAD, **self._keys())
        log_hours, interval = self._lines.bounded_log_hours(*at), None
        if self.sigma:
            tests = self._tests
            errors = line_errors(tuple(tests.load), tuple(tests.temperature), self._c)
            quantile = special.stdtrit(errors.degrees_of_freedom, 0.975)
            half_width = quantile * self.sigma * errors.prediction_std(*at)
            interval = hours(log_hours + half_width * np.array([-1, 1])).tolist()
        checks = rope._service_warnings(Sample(), *at)
        warnings = [text for text, applies in checks.items() if applies]
        life = {"hours": float(hours(log_hours)), "interval": interval, "warnings": warnings}
        return attrs.asdict(service) | life

    def summary(self) -> Summary:
        """Summarise the fit, as the command and a report show it.

        Returns
        -------
        Summary
            Findings, warnings and tables, for `moorwise.write_report`.
        """
        lmp = f"LMP = {_line(self.lmp_intercept, self.lmp_slope)}"
        c = f"C = {_line(self.c_intercept, self.c_slope)}"
        return Summary(
            title=f"Larson-Miller fit of {Path(self._file).name or 'creep tests'}",
            findings=[Finding(f"{lmp} and {c}, for a load L in % of the breaking load")],
            warnings=self.warnings,
            tables=[
                self._by_load(),
                self._quality(),
                Grid("Columns read", ["Heading", "Read as"], list(self._columns_read.items())),
            ],
            subjects=[self],
            inputs=[self._test_table()],
            method=["LMP = T · (C + log10 t), with T in kelvin and t in hours.", self.method],
            sources=[SOURCE],
            files=[Path(self._file)] if self._file else [],
        )

    @property
    def _lines(self) -> Lines:
        return Lines(self.lmp_intercept, self.lmp_slope, self.c_intercept, self.c_slope)

    def _keys(self) -> dict[str, Any]:
        """Of `Hmpe`, as a case file writes them."""
        keys = self._lines._asdict() | self._tested_range() | {"specimen": self.specimen}
        if self.sigma:
            keys["log_life_error"] = {"distribution": "normal", "mean": 0.0, "std": self.sigma}
        return keys

    def _tested_range(self) -> dict[str, float]:
        tested = {"load": self._tests.load, "temperature": self._tests.temperature}
        return {
            f"tested_{what}_{end}": float(extreme(values))
            for what, values in tested.items()
            for end, extreme in (("lower", np.min), ("upper", np.max))
        }

    def _by_load(self) -> Grid:
        rows = [[at.load, at.tests, at.c, at.lmp, at.r_squared] for at in self.loads]
        return Grid(
            "At each load",
            ["Load (%)", "Tests", "C", "LMP (K)", "R²"],
            rows,
            detail=True,
            figure="larson_miller_parameter",
        )

    def _quality(self) -> Grid:
        load, temperature = self._tests.load, self._tests.temperature
        rows: list[list[str | float | None]] = [
            ["Tests", len(self._tests)],
            ["Loads (%)", f"{load.min():.4g} to {load.max():.4g}"],
            ["Temperatures (°C)", f"{temperature.min():.4g} to {temperature.max():.4g}"],
            ["Standard deviation of log10 t about the lines", self.sigma],
            ["R² of log10 t", self.r_squared],
            ["R² of LMP on load", self.lmp_r_squared],
            ["R² of C on load", self.c_r_squared],
        ]
        return Grid("The lines against the tests", ["Quantity", "Value"], rows)

    def _test_table(self) -> Grid:
        tests = self._tests
        fitted = 10 ** self._lines.log_hours(tests.load, tests.temperature)
        rows = np.column_stack([tests.load, tests.temperature, tests.hours, fitted]).tolist()
        return Grid("Tests", ["Load (%)", "Temperature (°C)", "Time (h)", "Fitted (h)"], rows)


def goodness_of_fit(
    found: Regression,
    tests: Readings,
    *,
    specimen: str,
    file: str,
    columns_read: Mapping[str, str],
    specimen_strength: Measured | None,
    warnings: tuple[str, ...],
) -> CreepFit:
    """Add the measures of fit to a regression."""
    lines, levels, parameters = found
    treatment = next(name for name, count in COEFFICIENTS.items() if count == parameters)
    observed, fitted = np.log10(tests.hours), lines.log_hours(tests.load, tests.temperature)
    degrees_of_freedom = len(tests) - parameters
    load, lmp, c = np.array([(level.load, level.lmp, level.c) for level in levels]).T
    return CreepFit(
        **lines._asdict(),
        sigma=float(np.sqrt(np.sum((observed - fitted) ** 2) / degrees_of_freedom))
        if degrees_of_freedom > 0
        else None,
        r_squared=r_squared(observed, fitted, parameters),
        lmp_r_squared=r_squared(lmp, lines.lmp(load), 2),
        c_r_squared=r_squared(c, lines.c(load), 2),
        loads=levels,
        specimen=specimen,
        method=_METHODS[treatment],
        c=treatment,
        columns_read=columns_read,
        specimen_strength=specimen_strength,
        warnings=warnings,
        tests=tests,
        file=file,
    )


def _line(intercept: float, slope: float) -> str:
    term = f" {'-' if slope < 0 else '+'} {abs(slope):.5g} L" if slope else ""
    return f"{intercept:.5g}{term}"
