"""EQE's strain-to-failure forms, fitted to a table of tests and ranked."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from moorwise import Doubt, Finding, Grid, InputError, Summary
from moorwise.tables import Conditions, describe_conditions, read_table, select_rows
from moorwise_fitting.sources import EQE
from moorwise_fitting.strain_capacity import TESTED, StrainToFailure
from moorwise_fitting.strain_forms import FORMS, WEAK_R_SQUARED, FormFit, fit_form, growth_of
from moorwise_fitting.strain_tests import StrainTests, read_strain_tests

if TYPE_CHECKING:
    import pandas as pd

_METHOD = (
    "Each form is fitted by linear least squares, with no constant term, as published. ML is the "
    "mean load, LR the load range, f the frequency, Num the cycles and NBS the nominal breaking "
    "strength. Forms of strain and of strain rate are ranked apart, by Akaike's criterion for "
    "small samples (AICc); lower is better. Forms 3 and 6 are one model written in two ways."
)


@attrs.frozen(kw_only=True, eq=False)
class StrainFit:
    """EQE's strain-to-failure forms, fitted and ranked. `fit_strain` makes one.

    Parameters
    ----------
    ranking : tuple of int
        Numbers of the fitted forms, best first: those of strain, then those of strain rate.
    skipped : mapping of int to str
        Why each other form was not fitted.
    warnings : tuple of str
        What was assumed, and what is doubtful.
    forms, tests, file, rows
        The fits and the data behind them. Private to `fit_strain`.
    """

    ranking: tuple[int, ...]
    skipped: Mapping[int, str]
    warnings: tuple[str, ...]
    _forms: Sequence[FormFit] = attrs.field(repr=False)
    _tests: StrainTests = attrs.field(repr=False)
    _file: str = attrs.field(repr=False)
    _rows: str = attrs.field(repr=False)

    def to_capacity(
        self,
        breaking_strength: float | str | None = None,
        *,
        failure_strain: float | str | Mapping[str, Any] | None = None,
        form: int | None = None,
        plug_in: bool = False,
    ) -> dict[str, Any]:
        """Give the keys of a `strain_to_failure` capacity, as a case file has them.

        Parameters
        ----------
        breaking_strength : float or str, optional
            That of the line being designed: in kN, or with its unit. A case needs it.
        failure_strain : float, str or mapping, optional
            The strain at which the rope parts: a fraction, ``"8 %"``, or the keys of a
            distribution. A case needs it.
        form : int, optional
            By default, the best ranked form in which strain rises with cycles and load range.
        plug_in : bool, default False
            Leave out the ``fit_`` keys, which carry the uncertainty of the coefficients and of σ
            into Pf. The best fit is then taken as exact.

        Returns
        -------
        dict
            The ``kind``, and the arguments of `StrainToFailure`.

        Raises
        ------
        InputError
            If the loads are in kN, or the form can give no life.
        """
        values, units = self._tests.values, self._tests.units
        if units["mean_load"] or units["load_range"]:
            raise InputError(
                "a capacity needs loads over breaking strength, and these are in kN; give them as "
                "fractions, or in %"
            )
        fit = self._with_a_life(form)
        count, size = len(fit.fitted), len(fit.coefficients)
        given = {"breaking_strength": breaking_strength, "failure_strain": failure_strain}
        keys: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
        keys |= {
            "form": fit.form,
            "coefficients": list(fit.coefficients.values()),
            "sigma": fit.rms_error * float(np.sqrt(count / (count - size))),
            "r_squared": fit.r_squared,
        }
        for name in (name for name in TESTED if name in values):
            keys[f"tested_{name}"] = [float(values[name].min()), float(values[name].max())]
        if not plug_in:
            keys |= {"fit_tests": count, "fit_covariance": fit.covariance.ravel().tolist()}
        # Check the keys as a case will, with stand-ins for those that the user has yet to give.
        StrainToFailure(**{"breaking_strength": 1.0, "failure_strain": 0.1, **keys})
        return {"kind": "strain_to_failure", **keys}

    def to_dict(self) -> dict[str, Any]:
        """Give the fits as plain data.

        Returns
        -------
        dict
            What ``moorwise fit strain --json`` prints.
        """
        left_out = attrs.filters.exclude("fitted", "covariance")
        return {
            "tests": len(self._forms[0].fitted),
            "units": dict(self._tests.units),
            "forms": [
                {"rank": self._rank(form), **attrs.asdict(form, filter=left_out)}
                for form in self._forms
            ],
            "skipped": [{"form": form, "reason": why} for form, why in self.skipped.items()],
            "columns_read": dict(self._tests.columns_read),
            "warnings": list(map(str, self.warnings)),
        }

    def summary(self) -> Summary:
        """Summarise the fit for a terminal or a report.

        Returns
        -------
        Summary
            What the command shows, and what `moorwise.write_report` writes.
        """
        columns = ["Rank", "Form", "Fit", "R²", "RMS error", "AICc"]
        tables = [
            Grid(f"Forms of {_words(best.response)}", columns, self._table(best.response))
            for best in _best(self._forms)
        ]
        if self.skipped:
            tables.append(Grid("Not fitted", ["Form", "Reason"], list(self.skipped.items())))
        units = [
            [_words(name), unit or ("count" if name == "cycles" else "fraction")]
            for name, unit in self._tests.units.items()
        ]
        return Summary(
            title="Strain to failure" + (f" from {Path(self._file).name}" if self._file else ""),
            findings=[
                Finding(
                    f"Form {best.form} ranks first: {best.equation} (R² = {best.r_squared:.2f})"
                )
                for best in _best(self._forms)
            ],
            warnings=self.warnings,
            tables=[
                *tables,
                Grid("The coefficients hold for", ["Quantity", "Unit"], units),
                Grid(
                    "Columns read", ["Heading", "Read as"], list(self._tests.columns_read.items())
                ),
            ],
            subjects=[self],
            method=[*[f"Rows are used where {self._rows}."] * bool(self._rows), _METHOD],
            sources=[EQE],
            files=[Path(self._file)] if self._file else [],
        )

    def _with_a_life(self, form: int | None) -> FormFit:
        """Pick the `form`, or else the best one in which strain accumulates."""
        if form is not None and form not in self.ranking:
            why = self.skipped.get(form, f"they are numbered 1 to {len(FORMS)}")
            raise InputError(f"form {form} was not fitted: {why}", key="--form")
        reasons = []
        for fit in (each for each in self._forms if form in (None, each.form)):
            try:
                growth_of(fit.form, list(fit.coefficients.values()))
            except InputError as error:
                reasons.append(error.cause)
            else:
                return fit
        raise InputError(f"no capacity can be written: {'; '.join(reasons)}")

    def _rank(self, form: FormFit) -> int:
        rivals = (other for other in self._forms if other.response == form.response)
        return 1 + sum(_score(other) < _score(form) for other in rivals)

    def _table(self, response: str) -> list[list[Any]]:
        return [
            [self._rank(form), form.form, form.equation, form.r_squared, form.rms_error, form.aicc]
            for form in self._forms
            if form.response == response
        ]


def fit_strain(
    tests: "str | os.PathLike[str] | pd.DataFrame",
    *,
    columns: Mapping[str, str | int] | None = None,
    load_unit: str | None = None,
    strain_unit: str | None = None,
    where: Conditions | None = None,
    exclude: Conditions | None = None,
    count_column: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> StrainFit:
    """Fit each of EQE's eight forms for which `tests` has the columns, and rank them by AICc.

    Parameters
    ----------
    tests : path or DataFrame
        A row for each test. The quantities are strain, strain_rate, mean_load, load_range,
        frequency or period, cycles and breaking_strength.
    columns : mapping, optional
        The name or number of a quantity's column, as ``{"mean_load": "Tm"}``.
    load_unit, strain_unit : str, optional
        Units where the table states none: ``"%"``, or for loads a force such as ``"kN"``.
    where, exclude : mapping, optional
        Rows to keep and to leave out, as ``{"termination": ["splice", "socket"]}``.
    count_column : str or int, optional
        The column that counts the specimens of each row, or ``"none"``; found by default.
    decimal, encoding : str, optional
        The file's decimal mark and encoding; detected by default.
    sheet : str or int, optional
        Sheet of a workbook.

    Returns
    -------
    StrainFit
        The forms, best first.

    Raises
    ------
    InputError
        If the table cannot be read with certainty, or no form can be fitted.

    References
    ----------
    EQE International, "Polyester Moorings Reliability and Data Uncertainty Assessment" (1999),
    Table 4.2.
    """
    table = select_rows(
        read_table(tests, decimal=decimal, encoding=encoding, sheet=sheet), where, exclude
    )
    read = read_strain_tests(table, columns or {}, load_unit, strain_unit, count_column)
    forms, skipped = [], {}
    for number in FORMS:
        try:
            forms.append(fit_form(number, read.values))
        except InputError as error:
            skipped[number] = error.cause
    if not forms:
        reasons = "; ".join(f"form {number}: {why}" for number, why in skipped.items())
        raise table.error(f"no form can be fitted ({reasons})")
    forms.sort(key=lambda form: (form.response, _score(form)))
    return StrainFit(
        ranking=tuple(form.form for form in forms),
        skipped=skipped,
        warnings=(*table.notes, *read.warnings, *_doubts(forms)),
        forms=forms,
        tests=read,
        file=table.file,
        rows=describe_conditions(where, exclude),
    )


def _score(form: FormFit) -> float:
    """Round the AICc, so that forms 3 and 6, which are one model, tie."""
    return round(form.aicc, 4)


def _best(forms: Sequence[FormFit]) -> list[FormFit]:
    """Pick the best form of each response, from forms sorted by response and score."""
    return [form for k, form in enumerate(forms) if not k or form.response != forms[k - 1].response]


def _doubts(forms: Sequence[FormFit]) -> Iterator[str]:
    for best in _best(forms):
        if best.r_squared < WEAK_R_SQUARED:
            share = "less than half" if best.r_squared > 0 else "none"
            yield Doubt(
                f"even form {best.form} explains {share} of the scatter in "
                f"{_words(best.response)}; do not predict from it"
            )


def _words(name: str) -> str:
    return name.replace("_", " ")
