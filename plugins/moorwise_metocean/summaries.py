"""What `moorwise fit metocean` and `moorwise contour` have to say."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moorwise import Array, Finding, Grid, Summary
from moorwise_metocean.joint_model import COEFFICIENTS, SOURCE

_FIT_METHOD = (
    "Hs is a three-parameter Weibull distribution, fitted to the quantiles of the data by least "
    "squares weighted with Hs², so that it follows the tail. Given Hs, the period is lognormal. "
    "The mean of its logarithm, a0 + a1 Hs^a2, and the standard deviation, b0 + b1 exp(b2 Hs), are "
    "fitted to classes of Hs. The Hs of return period T is exceeded by one sea state of {:g} hours "
    "in T years, on average."
)
_JACKKNIFE = "The standard errors of Hs are from a jackknife over blocks of about a year."
CONTOUR_METHOD = (
    "An IFORM contour is a circle in standard normal space, mapped to Hs and period by the "
    "Rosenblatt transform. Its radius β is exceeded by one sea state of {:g} hours in the return "
    "period. It is that of the best fit, and leaves out the variability within a sea state: take "
    "a high percentile of the worst sea state's maximum, and not its median."
)


def summarise_fit(data: Mapping[str, Any], quantiles: Array, subject: object) -> Summary:
    """Summarise a fit. `quantiles` has rows of exceedance, and of Hs as seen and as fitted."""
    period = data["wave_period"].capitalize()
    levels = data["return_levels"]
    design = next(row for row in levels if row["return_period"] == 100)
    said = f"The 100-year Hs is {design['hs']:.3g} m"
    if cov := data.get("fit_cov_100"):
        said += f" (standard error {cov:.1%})"
    years = data["years_of_data"]
    reach = f"{years:.1f} years of data reach" if years else "The data reach"
    findings = [
        Finding(
            f"{said}, with a median {period} of {design['median_period']:.3g} s.", in_doubt=True
        ),
        Finding(f"{reach} {data['highest_hs']:.3g} m."),
    ]
    parameters = [[f"Hs: Weibull {key}", data["hs"][key]] for key in ("shape", "scale", "location")]
    parameters += [[f"{period}: {key}", data[key]] for key in COEFFICIENTS]
    decades = np.append(0.5, 10.0 ** -np.arange(1, 9))
    rows = np.unique(np.abs(np.log(quantiles[:, :1] / decades)).argmin(axis=0))
    return Summary(
        title=f"Joint model of Hs and {period}, from a {data['source']}",
        findings=findings,
        tables=[
            Grid(
                "Return levels",
                ["Return period (years)", "Hs (m)", f"Median {period} (s)"],
                [list(row.values()) for row in levels],
            ),
            Grid(
                "The fit against the data",
                ["Share of the time above", "Hs in the data (m)", "Hs in the fit (m)"],
                quantiles[rows].tolist(),
                detail=True,
            ),
            Grid("Parameters, for m and s", ["Parameter", "Value"], parameters, detail=True),
            Grid("Columns read", ["Heading", "Read as"], list(data["columns_read"].items())),
        ],
        subjects=[subject],
        method=[_FIT_METHOD.format(data["sea_state_hours"]), *[_JACKKNIFE] * bool(cov)],
        sources=[SOURCE],
    )


def contour_findings(contours: Sequence[Mapping[str, Any]], period: str) -> list[Finding]:
    """State the highest sea of each contour."""
    return [
        Finding(
            f"The {each['return_period']:,g}-year contour reaches Hs {each['max_hs']:.2f} m, at "
            f"{period} {each['period_at_max_hs']:.1f} s.",
            in_doubt=True,
        )
        for each in contours
    ]
