"""The findings and tables that present a fitted T-N or S-N curve."""

from pathlib import Path
from typing import Any

import attrs

from moorwise import Finding, Grid, Summary
from moorwise_fitting.sources import BANFIELD, EQE
from moorwise_fitting.specimens import Specimens
from moorwise_fitting.treatments import TREATMENTS

MEANINGS = {
    "": "tension range over breaking strength",
    "kN": "tension range in kN",
    "MPa": "stress range in MPa",
}
_CURVE = ("m", "log_k_mean", "sigma", "log_k_design")
_METHOD = (
    "log10 N is normal about a line in log10 R, fitted by maximum likelihood with no correction "
    "for degrees of freedom. A run-out that is kept as a survival enters by its probability of "
    "lasting so long. The design curve lies two standard deviations below the mean.",
    "Bounds are two-sided, from the observed information and Student's t on the number of "
    "failures. Confidence bounds hold the mean curve; prediction bounds hold one more test.",
)
_POSTERIOR = (
    "The written capacity draws the fitted parameters from their posterior, once for all years. "
    "The priors are flat on the line and 1/σ on σ; without run-outs, that makes log10 N Student's "
    "t. Results show these variables as fit_uncertainty. The design curve is that of the best fit."
)


def curve_name(range_unit: str) -> str:
    """Name the kind of curve whose ranges are in `range_unit`."""
    return "S-N curve" if range_unit == "MPa" else "T-N curve"


def summarise(data: dict[str, Any], tests: Specimens) -> Summary:
    """Present a fit to `tests`, given as the `data` of ``TNFit.to_dict``."""
    rows = zip(tests.ranges.tolist(), tests.cycles.tolist(), tests.runout.tolist(), strict=True)
    return Summary(
        title=curve_name(tests.unit) + (f" from {Path(tests.file).name}" if tests.file else ""),
        findings=[Finding(text) for text in _findings(data)],
        tables=[
            _bounds(data),
            _comparisons(data),
            *_scatter(data),
            _more_tests(data),
            _columns_read(data),
        ],
        inputs=[Grid("Tests", [_heading(data), "Cycles", "Run-out"], list(rows))],
        method=[*tests.method, *_METHOD],
        sources=[BANFIELD, EQE],
        files=[Path(tests.file)] if tests.file else [],
    )


def with_written(summary: Summary, capacity: dict[str, Any], file: Path) -> Summary:
    """Add to `summary` what was written to `file`, and what a Pf from it will count."""
    if "fit_failures" in capacity:
        fitted = "log K and σ" if "fit_fixed_slope" in capacity else "m, log K and σ"
        counted = f"with the uncertainty of {fitted} from {capacity['fit_failures']} failures"
        method = [*summary.method, _POSTERIOR]
    else:
        counted = "as the best fit alone (--plug-in), so a Pf leaves out the fit's uncertainty"
        method = list(summary.method)
    finding = Finding(f"Written: capacities.fitted in {file.name}, {counted}")
    return attrs.evolve(summary, findings=[*summary.findings, finding], method=method)


def _columns_read(data: dict[str, Any]) -> Grid:
    return Grid("Columns read", ["Heading", "Read as"], list(data["columns_read"].items()))


def _findings(data: dict[str, Any]) -> list[str]:
    low, high = data["m_interval"]
    interval = "given" if data["fixed_slope"] else f"95% interval {low:.2f} to {high:.2f}"
    scatter = " at its largest" if data["varying_scatter"] else ""
    treatment = f" ({TREATMENTS[data['treatment']]})" if data["runouts"] else ""
    return [
        f"Design curve: log10 N = {data['log_k_design']:.3f} - {data['m']:.2f} log10 R, where R "
        f"is the {MEANINGS[data['range_unit']]}",
        f"m = {data['m']:.2f} ({interval}), mean log10 K = "
        f"{data['log_k_mean']:.3f}, σ = {data['sigma']:.3f}{scatter}",
        f"From {data['tests']} tests at R = {data['tested_lower']:.4g} to "
        f"{data['tested_upper']:.4g}, of which {data['runouts']} ran out{treatment}",
    ]


def _heading(data: dict[str, Any]) -> str:
    return f"R ({data['range_unit']})" if data["range_unit"] else "R"


def _bounds(data: dict[str, Any]) -> Grid:
    def cycles(row: dict[str, float], *keys: str) -> str:
        return " to ".join(_power_of_ten(row[key]) for key in keys)

    rows = [
        [
            row["range"],
            row["sigma"],
            cycles(row, "design"),
            cycles(row, "mean"),
            cycles(row, "confidence_lower", "confidence_upper"),
            cycles(row, "prediction_lower", "prediction_upper"),
        ]
        for row in data["bounds"]
    ]
    columns = [_heading(data), "σ", "Mean - 2σ", "Mean", "95% confidence", "95% prediction"]
    return Grid("Cycles to failure", columns, rows)


def _comparisons(data: dict[str, Any]) -> Grid:
    compared = data["comparisons"]
    fits = {
        TREATMENTS[name] + " (used)" * (name == data["treatment"]): curve
        for name, curve in compared["treatments"].items()
    }
    if not data["runouts"]:
        fits = {"N on S (used)": compared["treatments"][data["treatment"]]}
    fits["S on N: the wrong way round, not for design"] = compared["s_on_n"]
    rows = [[label, *map((curve or {}).get, _CURVE)] for label, curve in fits.items()]
    return Grid(
        "For comparison", ["Fit", "m", "Mean log10 K", "σ", "Design log10 K"], rows, detail=True
    )


def _scatter(data: dict[str, Any]) -> list[Grid]:
    if (varying := data["comparisons"]["varying_scatter"]) is None:
        return []
    verdict = "significant" if varying["p_value"] < 0.05 else "not significant"
    use = "used" if data["varying_scatter"] else "not used; see --varying-scatter"
    columns = ["m", "Mean log10 K", "σ at lowest R", "σ at highest R", "p against constant σ"]
    keys = ("m", "log_k_mean", "sigma_at_lowest_range", "sigma_at_highest_range", "p_value")
    title = f"Scatter that varies with range: {verdict} at 5% ({use})"
    return [Grid(title, columns, [[varying[key] for key in keys]], detail=True)]


def _more_tests(data: dict[str, Any]) -> Grid:
    rows = [[row["tests"], row["confidence"], row["prediction"]] for row in data["more_tests"]]
    title = f"With more tests like these: bounds on log10 N at R = {data['tested_lower']:.4g}"
    return Grid(title, ["Tests", "95% confidence (±)", "95% prediction (±)"], rows, detail=True)


def _power_of_ten(exponent: float) -> str:
    """Format ``10**exponent`` as ``2.5e6``, without computing it: wide bounds overflow a float."""
    whole, part = divmod(exponent, 1)
    mantissa, carry = f"{10**part:.1e}".split("e")
    return f"{mantissa}e{int(whole) + int(carry)}"
