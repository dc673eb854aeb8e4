"""A crack model calibrated to an S-N curve, and how it is presented."""

from typing import Any

import attrs
from scipy import special

from moorwise import Doubt, Finding, Grid, Lognormal, Result, Summary
from moorwise_crack.limit_state import CrackGrowth
from moorwise_crack.subjects import probability

_LARGEST_MISFIT = 0.15  # in β; empirical, and a factor of 1.6 on a Pf of 1e-3

_METHOD = (
    "The crack's growth_factor is lognormal, and takes the place of the scatter of ln C wherever m "
    "is fixed. Its two parameters were found by least squares on β, over the years in which Pf by "
    "the S-N curve is 1e-7 to 0.99. The calibrated model was then solved afresh, and the misfit is "
    "of that solution. No evidence was used."
)
_NOT_UNIQUE = (
    "the fit matches the time to failure, not the depths on the way: what an inspection is worth "
    "still rests on initial_depth and geometry_factor"
)


@attrs.frozen(kw_only=True, eq=False)
class CrackFit:
    """A crack model calibrated to an S-N curve. `fit_crack` makes one.

    Parameters
    ----------
    name, to : str
        The names of the limit state of crack growth, and of that to which it was fitted.
    limit_state : CrackGrowth
        The calibrated limit state; its `capacity` is the calibrated crack.
    result, reference : Result
        What `moorwise.life` gives for it, and for the S-N curve.
    fitted_years : tuple of float
        The years that were fitted.
    same_load : bool
        Whether both limit states have the same load. Private to `fit_crack`.
    of_fit : Summary
        The summary of `result`. Private to `fit_crack`.
    """

    name: str
    to: str
    limit_state: CrackGrowth = attrs.field(repr=False)
    result: Result = attrs.field(repr=False)
    reference: Result = attrs.field(repr=False)
    fitted_years: tuple[float, ...] = attrs.field(repr=False)
    _same_load: bool = attrs.field(repr=False)
    _of_fit: Summary = attrs.field(repr=False)

    @property
    def by_year(self) -> list[dict[str, float]]:
        """For each fitted year: Pf so far by both models, and the crack's β less the curve's."""
        return [
            {
                "year": own["year"],
                "reference_pf": wanted["cumulative_pf"],
                "pf": (pf := own["cumulative_pf"] or 0.0),
                "beta_misfit": float(special.ndtri(wanted["cumulative_pf"]) - special.ndtri(pf)),
            }
            for own, wanted in zip(self.result.by_year, self.reference.by_year, strict=True)
            if own["year"] in self.fitted_years
        ]

    @property
    def misfit(self) -> float:
        """The largest difference in β between the two models, in any fitted year."""
        return max(abs(row["beta_misfit"]) for row in self.by_year)

    @property
    def fitted_keys(self) -> dict[str, Any]:
        """The keys of the capacity that the fit sets, as a case file writes them."""
        crack = self.limit_state.capacity
        factor = crack.growth_factor
        assert isinstance(factor, Lognormal)
        mean, cov = float(factor.mean), float(f"{float(factor.std / factor.mean):.4g}")
        fixed = {key: getattr(crack, key) for key in ("ln_c", "ln_c2")}
        return {key: value for key, value in fixed.items() if isinstance(value, float)} | {
            "growth_factor": {"distribution": "lognormal", "mean": float(f"{mean:.4g}"), "cov": cov}
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts and notes of the fit, and of both solutions."""
        own = []
        if self.misfit > _LARGEST_MISFIT:
            own.append(
                Doubt(
                    f"the crack model misses the S-N curve by over {_LARGEST_MISFIT:g} in β; the "
                    "usual cause is too much scatter in initial_depth, or a threshold"
                )
            )
        if not self._same_load:
            own.append(Doubt("the two limit states have different loads, which the fit absorbs"))
        of_curve = (f"{self.to}: " + warning for warning in self.reference.warnings)
        return (*own, *self.result.warnings, *of_curve, _NOT_UNIQUE)

    def summary(self) -> Summary:
        """Summarise the fit for a terminal or a report.

        Returns
        -------
        Summary
            What the command shows, and what `moorwise.write_report` writes.
        """
        factor = self.fitted_keys["growth_factor"]
        worst = max(self.by_year, key=lambda row: abs(row["beta_misfit"]))
        findings = [
            Finding(
                f"{self.name} follows {self.to} with a lognormal growth_factor of mean "
                f"{factor['mean']:.3g} and CoV {factor['cov']:.3g}",
                in_doubt=True,
            ),
            Finding(
                f"the largest misfit is {worst['beta_misfit']:+.2f} in β, in year "
                f"{worst['year']:g}: Pf = {probability(worst['pf'])} against "
                f"{probability(worst['reference_pf'])}"
            ),
        ]
        return attrs.evolve(
            self._of_fit,
            title="Crack model calibrated to an S-N curve",
            findings=findings,
            warnings=self.warnings,
            tables=[self._table()],
            subjects=[self],
            method=[_METHOD, *self._of_fit.method],
            sources=list(dict.fromkeys([*self.result.sources, *self.reference.sources])),
        )

    def to_dict(self) -> dict[str, Any]:
        """Give the fit as plain data.

        Returns
        -------
        dict
            What ``moorwise fit crack --json`` prints.
        """
        return {
            "limit_state": self.name,
            "to": self.to,
            "fitted_keys": self.fitted_keys,
            "misfit": self.misfit,
            "by_year": self.by_year,
            "warnings": list(map(str, self.warnings)),
        }

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()

    def _table(self) -> Grid:
        columns = ["Year", f"Pf by {self.to}", f"Pf by {self.name}", "Misfit in β"]
        rows: list[list[Any]] = [
            [
                r["year"],
                probability(r["reference_pf"]),
                probability(r["pf"]),
                f"{r['beta_misfit']:z.2f}",
            ]
            for r in self.by_year
        ]
        return Grid("Pf so far", columns, rows, detail=True, figure="crack_fit")
