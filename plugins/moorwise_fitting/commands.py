"""`moorwise fit tn` and `fit strain`. Heavy imports wait inside, so that ``--help`` is quick."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from moorwise import InputError, located
from moorwise.cli import (
    DecimalOption,
    EncodingOption,
    JsonOption,
    ReportOption,
    SheetOption,
    open_case,
    show,
    write_component,
)

_NO_STRENGTH = (
    "the written capacity lacks breaking_strength, that of the line to be designed; add it, or "
    "give --breaking-strength"
)
_LACKING = {
    "breaking_strength": _NO_STRENGTH,
    "failure_strain": "the written capacity lacks failure_strain, at which the rope parts; add it, "
    "best as a distribution from break tests, or give --failure-strain",
}


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


_Tests = Annotated[Path, typer.Argument(metavar="FILE", help="The tests: delimited text or xlsx.")]
_Count = Annotated[
    str | None, _option("--count-column", "NAME", "Counts the specimens of each row, or 'none'.")
]
_Where = Annotated[
    list[str] | None, _option("--where", "COLUMN=A,B", "Keep only the rows with these values.")
]
_Exclude = Annotated[
    list[str] | None, _option("--exclude", "COLUMN=A,B", "Leave out the rows with these values.")
]
_Out = Annotated[Path | None, _option("--out", "FILE.toml", "Write it as a capacity.")]
_Strength = Annotated[
    str | None, _option("--breaking-strength", "VALUE", "Of the line, for --out: '1500 tf'.")
]
_PlugIn = Annotated[
    bool, typer.Option("--plug-in", help="With --out: leave out the fit's own uncertainty.")
]


def fit_tn(
    file: _Tests,
    range_column: Annotated[
        str | None, _option("--range-column", "NAME", "Its name, or its number from 1.")
    ] = None,
    cycles_column: Annotated[str | None, _option("--cycles-column", "NAME", "Likewise.")] = None,
    range_unit: Annotated[
        str | None, _option("--range-unit", "UNIT", "Where the file has none: %, kN, MPa...")
    ] = None,
    test_strength: Annotated[
        str | None,
        _option("--test-strength", "VALUE", "Divide tensions by this, as '59 kN', or by a column."),
    ] = None,
    runout_when: Annotated[
        list[str] | None, _option("--runout-when", "COLUMN=A,B", "What marks a run-out, or 'none'.")
    ] = None,
    count_column: _Count = None,
    where: _Where = None,
    exclude: _Exclude = None,
    runouts: Annotated[
        str, _option("--runouts", "HOW", "censored (default), dropped, failures or extended.")
    ] = "censored",
    varying_scatter: Annotated[
        bool, typer.Option("--varying-scatter", help="Let σ vary as a power of the range.")
    ] = False,
    slope: Annotated[float | None, _option("--slope", "M", "Fix m, and fit only K and σ.")] = None,
    reference: Annotated[
        list[str] | None,
        _option("--reference", "CURVE", "For the report: a case's capacities, or NAME=M,LOG_K."),
    ] = None,
    out: _Out = None,
    breaking_strength: _Strength = None,
    plug_in: _PlugIn = False,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    as_json: JsonOption = False,
    report: ReportOption = None,
) -> None:
    """Fit a T-N or S-N curve to fatigue tests with run-outs."""
    import attrs

    from moorwise.tables import parse_conditions
    from moorwise_fitting import tn
    from moorwise_fitting.tn_summary import with_written

    if breaking_strength and not out:
        raise InputError("--breaking-strength is for --out; to divide ranges, use --test-strength")
    if plug_in and not out:
        raise InputError("--plug-in is for the written capacity, so it needs --out")
    if reference and not report:
        raise InputError("--reference is for the figure, so it needs --report")
    if out and report and out.resolve() == report.resolve():
        raise InputError("is named for two outputs", file=out)
    fit = tn.fit_tn(
        file,
        range_column=range_column,
        cycles_column=cycles_column,
        range_unit=range_unit,
        test_strength=test_strength,
        runout_when={}
        if runout_when == ["none"]
        else parse_conditions("--runout-when", runout_when),
        count_column=count_column,
        where=parse_conditions("--where", where),
        exclude=parse_conditions("--exclude", exclude),
        runouts=runouts.casefold(),
        varying_scatter=varying_scatter,
        slope=slope,
        references=_references(reference) if reference else None,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    if out and not (fit.range_unit or breaking_strength):
        fit = attrs.evolve(fit, warnings=(*fit.warnings, _NO_STRENGTH))
    summary, data = fit.summary(), fit.to_dict()
    if out:
        with located(file=file):
            data["capacity"] = fit.to_capacity(breaking_strength, plug_in=plug_in)
        summary = with_written(summary, data["capacity"], out)
        lines = [summary.title, *(finding.text for finding in summary.findings)]
        note = "\n".join([*lines, *(f"Warning: {warning}" for warning in fit.warnings)])
        write_component(out, "capacities", "fitted", data["capacity"], note)
    show(summary, data, as_json=as_json, report=report)


def fit_strain(
    file: _Tests,
    column: Annotated[
        list[str] | None, _option("--column", "QUANTITY=NAME", "As mean_load=Tm; repeat for more.")
    ] = None,
    load_unit: Annotated[
        str | None, _option("--load-unit", "UNIT", "Where the file has none: % or kN.")
    ] = None,
    strain_unit: Annotated[
        str | None, _option("--strain-unit", "UNIT", "Where the file has none: %.")
    ] = None,
    count_column: _Count = None,
    where: _Where = None,
    exclude: _Exclude = None,
    out: _Out = None,
    breaking_strength: _Strength = None,
    failure_strain: Annotated[
        str | None, _option("--failure-strain", "VALUE", "At which it parts, for --out: '8 %'.")
    ] = None,
    form: Annotated[int | None, _option("--form", "N", "For --out; by default the best.")] = None,
    plug_in: _PlugIn = False,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    as_json: JsonOption = False,
    report: ReportOption = None,
) -> None:
    """Fit and rank EQE's eight strain-to-failure forms.

    The quantities are strain, strain_rate, mean_load, load_range, frequency or period, cycles
    and breaking_strength. A form whose quantities the table lacks is skipped.
    """
    import attrs

    from moorwise import Finding
    from moorwise.tables import parse_conditions
    from moorwise_fitting import strain

    if not out and (plug_in or {breaking_strength, failure_strain, form} != {None}):
        raise InputError("--breaking-strength, --failure-strain, --form and --plug-in need --out")
    if out and report and out.resolve() == report.resolve():
        raise InputError("is named for two outputs", file=out)
    fit = strain.fit_strain(
        file,
        columns=dict(_pair("--column", text, "QUANTITY=NAME") for text in column or ()),
        load_unit=load_unit,
        strain_unit=strain_unit,
        count_column=count_column,
        where=parse_conditions("--where", where),
        exclude=parse_conditions("--exclude", exclude),
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    summary, data = fit.summary(), fit.to_dict()
    if out:
        with located(file=file):
            data["capacity"] = keys = fit.to_capacity(
                breaking_strength, failure_strain=failure_strain, form=form, plug_in=plug_in
            )
        carried = "taken as exact (--plug-in)" if plug_in else "with the uncertainty of its fit"
        written = f"Written to {out.name}, for a cumulative_strain: form {keys['form']}, {carried}"
        data["warnings"] = [*fit.warnings, *(t for key, t in _LACKING.items() if key not in keys)]
        findings = [*summary.findings, Finding(written)]
        summary = attrs.evolve(summary, findings=findings, warnings=data["warnings"])
        lines = [summary.title, *(finding.text for finding in findings)]
        note = "\n".join([*lines, *(f"Warning: {warning}" for warning in summary.warnings)])
        write_component(out, "capacities", "fitted", keys, note)
    show(summary, data, as_json=as_json, report=report)


def _pair(option: str, text: str, form: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in text.rpartition("="))
    if not (name and equals):
        raise InputError(f"expected {form}, not {text!r}", key=option)
    return name, value


def _references(texts: Sequence[str]) -> dict[str, Any]:
    references: dict[str, Any] = {}
    for text in texts:
        if "=" not in text or text.lower().endswith(".toml"):
            references |= open_case(Path(text)).capacities
            continue
        name, constants = _pair("--reference", text, "NAME=M,LOG_K")
        try:
            m, log_k = map(float, constants.split(","))
        except ValueError:
            m = log_k = math.nan
        if not (0 < m < math.inf and math.isfinite(log_k)):
            raise InputError(
                f"expected NAME=M,LOG_K with M above 0, not {text!r}", key="--reference"
            )
        references[name] = m, log_k
    return references
