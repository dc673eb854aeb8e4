"""HMPE rope, or any material whose creep rupture follows Larson-Miller lines."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from moorwise import (
    Array,
    Distribution,
    Doubt,
    InputError,
    Normal,
    Real,
    Sample,
    inner,
    is_fixed,
    located,
    mean_of,
    number,
    numbers,
    quantity,
    text,
)
from moorwise_hmpe.larson_miller import (
    ABSOLUTE_ZERO,
    BREAKING_LOAD,
    SOURCE,
    USUAL_TEMPERATURE,
    USUAL_TENSION,
    Lines,
    hours,
)
from moorwise_hmpe.uncertainty import COEFFICIENTS, LEAST_SPAN, LineErrors, line_errors

YARN_IS_NOT_ROPE = (
    "yarn is not rope: lines from yarn tests leave out the rope's construction, splices and wear"
)

_LINE_KEYS = ("lmp_intercept", "lmp_slope", "c_intercept")
_TESTED = {"load": "%", "temperature": " °C"}
_IN_PERCENT = "loads are in % of the breaking load, not fractions of it"

# Empirical limits for doubts.
_USUAL_TESTED_LOAD = (2.0, None)  # %
_LEAST_LOAD = 5.0  # %: where the range of the tests is not stated
_FAR_RATIO = 3.0  # of the least tested load to the service load
_WIDEST_LMP_FACTOR = 0.1  # standard deviation


def _fit_variable(name: str, doc: str, coefficient: int = 0) -> Any:
    """Declare a standard normal variable, which exists if the fit has so many coefficients."""

    def make(rope: "Hmpe") -> Normal | None:
        is_fitted = rope.fit_loads is not None and COEFFICIENTS[rope.fit_c] >= coefficient
        return Normal(mean=0, std=1) if is_fitted else None

    return inner(make, name=f"fit_uncertainty_{name}", doc=f"Uncertainty of the fitted {doc}")


@attrs.frozen(kw_only=True)
class Hmpe:
    """Rope that creeps to rupture in t hours at T kelvin, where ``LMP = T · (C + log10 t)``.

    The Larson-Miller parameter LMP and the constant C are lines in load, in % of
    `breaking_strength`; `moorwise fit creep` gives them. In an overload, its strength is
    `breaking_strength` at every age, and the lines may be left out.

    Parameters
    ----------
    breaking_strength : Real
        The breaking load of the rope, kN.
    lmp_intercept, lmp_slope : Real, optional
        LMP at no load, in kelvin, and its change for each 1% of load. Creep needs them.
    c_intercept, c_slope : Real, optional
        C at no load, for a time in hours, and its change for each 1% of load.
    lmp_factor : Real
        A factor on LMP, for its uncertainty.
    log_life_error : Real
        Added to log10 of the life, for the scatter of tests about the lines.
    specimen : {"yarn", "rope"}
        What was tested.
    tested_load_lower, tested_load_upper : float, optional
        The range of the tests' loads, in % of the breaking load.
    tested_temperature_lower, tested_temperature_upper : float, optional
        The range of the tests' temperatures, degC.
    caution : str
        A warning to give with every result of creep.
    fit_loads, fit_temperatures : sequence of float, optional
        The load (%) and temperature (degC) of each test to which the lines were fitted. With
        them the lines, and the standard deviation of a normal `log_life_error`, are uncertain.
    fit_c : {"line", "constant", "given"}
        How that fit treated C: as a line in load, as one constant, or as given.

    References
    ----------
    Larson-Miller creep tests of HMPE yarn for mooring ropes, doi:10.1177/0967391119847534.
    """

    breaking_strength: Real = quantity(
        "kN", above=0, usual=USUAL_TENSION, doc="Breaking load of the rope"
    )
    lmp_intercept: Real | None = quantity(
        default=None,
        above=0,
        usual=(2000, 60_000),
        slip="it is in kelvin, not in thousands",
        doc="LMP at no load, in kelvin; creep needs it, lmp_slope and c_intercept",
    )
    lmp_slope: Real | None = quantity(
        default=None,
        usual=(-1000, -0.5),
        slip=f"LMP is in kelvin, and {_IN_PERCENT}",
        doc="Change of LMP for each 1% of load",
    )
    c_intercept: Real | None = quantity(
        default=None,
        usual=(3, 100),
        slip="C is for log10 of hours, and is positive",
        doc="C at no load, for a time in hours",
    )
    c_slope: Real = quantity(
        default=0.0, usual=(-2, 2), slip=_IN_PERCENT, doc="Change of C for each 1% of load"
    )
    lmp_factor: Real = quantity(
        default=1.0,
        above=0,
        usual=(0.8, 1.2),
        slip="it multiplies LMP, so 0.5% less is 0.995",
        doc="Factor on LMP, for its uncertainty",
    )
    log_life_error: Real = quantity(
        default=0.0,
        usual=(-0.9, 0.9),
        slip="it is added to log10 of the life, so no error is 0",
        doc="Added to log10 of the life, for the scatter of tests about the lines",
    )
    specimen: str = text(default="yarn", options=("yarn", "rope"), doc="What was tested")
    tested_load_lower: float | None = number(
        "%",
        default=None,
        at_least=0,
        usual=_USUAL_TESTED_LOAD,
        slip=_IN_PERCENT,
        doc="Least load of the tests",
    )
    tested_load_upper: float | None = number(
        "%",
        default=None,
        above=0,
        at_most=BREAKING_LOAD,
        usual=_USUAL_TESTED_LOAD,
        slip=_IN_PERCENT,
        doc="Greatest load of the tests",
    )
    tested_temperature_lower: float | None = number(
        "degC",
        default=None,
        above=ABSOLUTE_ZERO,
        usual=USUAL_TEMPERATURE,
        doc="Least temperature of the tests",
    )
    tested_temperature_upper: float | None = number(
        "degC",
        default=None,
        above=ABSOLUTE_ZERO,
        usual=USUAL_TEMPERATURE,
        doc="Greatest temperature of the tests",
    )
    caution: str = text(default="", doc="A warning to give with every result of creep")
    fit_loads: Sequence[float] | None = numbers(
        "%", default=None, above=0, doc="Load of each test, for the uncertainty of the fitted lines"
    )
    fit_temperatures: Sequence[float] | None = numbers(
        "degC", default=None, above=ABSOLUTE_ZERO, doc="Temperature of each test"
    )
    fit_c: str = text(
        default="line", options=COEFFICIENTS, doc="C in that fit: a line in load, constant or given"
    )
    _sigma: Any = _fit_variable("sigma", "scatter")
    _life: Any = _fit_variable("life", "life at the centre of the tests")
    _load_slope: Any = _fit_variable("load_slope", "effect of load")
    _temperature_slope: Any = _fit_variable("temperature_slope", "effect of temperature", 3)
    _interaction: Any = _fit_variable("interaction", "change of that effect with load", 4)

    def __attrs_post_init__(self) -> None:
        if any(getattr(self, key) is not None for key in _LINE_KEYS):
            _, lmp_slope, _, c_slope = self._coefficients
            if np.any((mean_of(lmp_slope) > 0) & (mean_of(c_slope) <= 0)):
                raise InputError("makes life rise with load; check its sign", key="lmp_slope")
        for what in _TESTED:
            lower, upper = self._tested(what)
            if lower > upper:
                raise InputError(f"is above tested_{what}_upper", key=f"tested_{what}_lower")
        if self.fit_loads is not None or self.fit_temperatures is not None:
            if not isinstance(self.log_life_error, Normal):
                cause = "must be normal, with the fit's sigma as its std, to go with fit_loads"
                raise InputError(cause, key="log_life_error")
            with located("fit_loads"):
                self._line_errors()

    def strength(self, x: Sample, age: float) -> Array:
        """Give the strength in an overload. Creep is taken not to weaken the rope until it parts.

        Parameters
        ----------
        x : Sample
            The values of the variables.
        age : float
            In years; it has no effect.

        Returns
        -------
        numpy.ndarray
            The breaking strength, kN.
        """
        return x[self.breaking_strength]

    def time_to_rupture(
        self, x: Sample, tension: Array, temperature: Array, *, lmp_change: float = 0.0
    ) -> Array:
        """Give the time to rupture under a steady tension and temperature.

        Parameters
        ----------
        x : Sample
            The values of the variables.
        tension : numpy.ndarray
            In kN.
        temperature : numpy.ndarray
            In °C.
        lmp_change : float
            A relative change of LMP, for the interval of life.

        Returns
        -------
        numpy.ndarray
            Hours, always finite and above 0.
        """
        lines = self._lines(x).scaled(1 + lmp_change)
        load = self.load_percent(x, tension)
        life = lines.bounded_log_hours(load, temperature)
        return hours(life + self._life_error(x, load, temperature))

    def load_percent(self, x: Sample, tension: Array) -> Array:
        """Express a tension in % of the breaking strength.

        Parameters
        ----------
        x : Sample
            The values of the variables.
        tension : numpy.ndarray
            In kN.

        Returns
        -------
        numpy.ndarray
            The load in %; at least 100 where the sampled strength is not above 0.
        """
        strength = x[self.breaking_strength]
        load: Array = BREAKING_LOAD * tension / np.maximum(strength, 1e-12)
        return np.asarray(np.where(strength > 0, load, np.maximum(load, BREAKING_LOAD)))

    def warnings(self, x: Sample) -> dict[str, Any]:
        """Doubt a slip in the scatter. What bears on creep alone is in `warnings_under`.

        Parameters
        ----------
        x : Sample
            Every variable at its mean.

        Returns
        -------
        dict
            Each warning's text, and the condition under which it applies.
        """
        factor = self.lmp_factor
        too_wide = f"lmp_factor scatters by over {_WIDEST_LMP_FACTOR:.0%}; for 0.5%, write 0.005"
        return {
            Doubt(too_wide): isinstance(factor, Distribution) and factor.std > _WIDEST_LMP_FACTOR,
        }

    def warnings_under(self, x: Sample, tension: Array, temperature: Array) -> dict[str, Any]:
        """Say what the creep lines leave out, and check that they hold under a service condition.

        Parameters
        ----------
        x : Sample
            Every variable at its mean.
        tension : numpy.ndarray
            In kN.
        temperature : numpy.ndarray
            In °C.

        Returns
        -------
        dict
            Each warning's text, and the condition under which it applies.
        """
        material = (*self._coefficients, self.lmp_factor, self.log_life_error)
        return self._service_warnings(x, tension, temperature) | {
            self.caution: bool(self.caution),
            f'{YARN_IS_NOT_ROPE}; if yours are from rope tests, set specimen = "rope"': (
                self.specimen == "yarn"
            ),
            "the creep lines are taken as exact, so Pf leaves out the material's scatter; give "
            "lmp_factor or log_life_error a distribution": all(
                is_fixed(value) for value in material
            ),
            "the range of the creep tests is not stated in full, so this life may be an "
            "extrapolation; give tested_load_lower and _upper, and tested_temperature_lower and "
            "_upper": not np.isfinite([self._tested(what) for what in _TESTED]).all(),
        }

    def sources(self) -> list[str]:
        """List the papers on which the model rests.

        Returns
        -------
        list of str
            The citations.
        """
        return [] if self.lmp_intercept is None else [SOURCE]

    def _service_warnings(self, x: Sample, tension: Array, temperature: Array) -> dict[str, Any]:
        load, lines = self.load_percent(x, tension), self._lines(x)
        coldest, hottest = self._tested("temperature")
        elsewhere = (temperature < coldest - LEAST_SPAN) | (temperature > hottest + LEAST_SPAN)
        return {
            **self._extrapolation("load", load),
            **self._extrapolation("temperature", temperature),
            **self._far_from_tests(load),
            Doubt(
                "the tests are all at one temperature, so the life at any other rests on the given "
                "C, whose error is not counted; tests at a second temperature would settle it"
            ): (hottest - coldest < LEAST_SPAN) & elsewhere,
            Doubt("the tension reaches the breaking strength, so the rope parts at once"): (
                load >= BREAKING_LOAD
            ),
            Doubt(
                "the creep lines do not hold at this temperature, where they make life rise with "
                "load; the life that they give at no load is used, and may still be too long"
            ): (lines.decades_per_percent(temperature) > 0),
            Doubt(
                "the creep lines do not hold at this load, where LMP is below 0, so rupture is "
                "taken to come at once; their slopes are for a load in %, not as a fraction"
            ): ((lines.lmp(load) <= 0) & (load < BREAKING_LOAD)),
        }

    @property
    def _coefficients(self) -> tuple[Real, ...]:
        for key in _LINE_KEYS:
            if getattr(self, key) is None:
                raise InputError(
                    "is missing; creep needs lmp_intercept, lmp_slope and c_intercept, which "
                    "`moorwise fit creep` gives from tests",
                    key=key,
                )
        return (*(getattr(self, key) for key in _LINE_KEYS), self.c_slope)

    def _lines(self, x: Sample) -> Lines:
        return Lines(*(x[value] for value in self._coefficients)).scaled(x[self.lmp_factor])

    def _line_errors(self) -> LineErrors:
        return line_errors(
            tuple(self.fit_loads or ()), tuple(self.fit_temperatures or ()), self.fit_c
        )

    def _life_error(self, x: Sample, load: Array, temperature: Array) -> Array:
        """Give the error of log10 life: the specimen's scatter, and any error of the fit."""
        scatter: Any = self.log_life_error
        if self.fit_loads is None:
            return x[scatter]
        errors, load = self._line_errors(), np.clip(load, 0, BREAKING_LOAD)
        variables = (self._life, self._load_slope, self._temperature_slope, self._interaction)
        of_lines = sum(
            x[variable] * mode.log_hours(load, temperature)
            for variable, mode in zip(variables, errors.modes, strict=False)
        )
        mean, ratio = x[scatter.mean], errors.sigma_ratio(x[self._sigma])
        return np.asarray(mean + ratio * (x[scatter] - mean + x[scatter.std] * of_lines))

    def _far_from_tests(self, load: Array) -> dict[str, Any]:
        """Doubt a load so far from those tested that straight lines say nothing about it."""
        lower, upper = self._tested("load")
        span = upper - lower
        least = max(lower - span, lower / _FAR_RATIO) if lower > 0 else _LEAST_LOAD
        advice = (
            "where the creep lines say little; check the units of tension and breaking_strength. "
            "Rupture tests near the service load, made hotter to end sooner, would settle it"
        )
        below = f"the load is under {least:.3g}% of the breaking strength, far below the tests, "
        most = upper + span
        above = f"the load is over {most:.3g}% of the breaking strength, far above the tests, "
        return {
            Doubt(below + advice): load < least,
            Doubt(above + advice): (load > most) & (load < BREAKING_LOAD),
        }

    def _tested(self, what: str) -> tuple[float, float]:
        lower, upper = (getattr(self, f"tested_{what}_{end}") for end in ("lower", "upper"))
        return -np.inf if lower is None else lower, np.inf if upper is None else upper

    def _extrapolation(self, what: str, value: Array) -> dict[str, Any]:
        lower, upper = self._tested(what)
        value = np.round(value, 6)  # A converted unit must not push a value over the limit.
        opening, unit = f"the life is an extrapolation: the {what} is", _TESTED[what]
        return {
            f"{opening} below the least tested, {lower:.4g}{unit}": value < round(lower, 6),
            f"{opening} above the greatest tested, {upper:.4g}{unit}": value > round(upper, 6),
        }
