"""Results: frozen, complete, and the same after a trip through JSON."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NoReturn

import attrs

from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError, located
from moorwise._results.formatting import probability
from moorwise._results.summary import Cell, Grid
from moorwise._results.verdicts import Verdict, judge
from moorwise.files import StrPath, decode, read_bytes

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_MAX_BYTES = 100_000_000

_FIRST_COLUMNS = ("limit_state", "pf", "beta", "pf_lower", "pf_upper", "years", "warnings", "error")
# Scripts read tables by position, so a new column goes at the end of these, after the details.
_LAST_COLUMNS = (
    "doubts",
    "verdict",
    "target_annual_pf",
    "worst_annual_pf",
    "worst_annual_pf_lower",
    "worst_annual_pf_upper",
    "worst_year",
    "prior_pf",
    "design_rule",
    "characteristic_load",
    "characteristic_strength",
    "strength_over_load",
)
# Keys of the JSON that are worked out from the others
_DERIVED = ("verdict", "design_check", "doubts")


class FrozenDict(dict[str, Any]):
    """A dict that cannot be changed, and that still pickles and prints as one."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a result cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return FrozenDict({name: _frozen(item) for name, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _held(default: Any) -> Any:
    return attrs.field(default=default, converter=_frozen)


def doubts_first(warnings: Iterable[str]) -> tuple[str, ...]:
    """Put the doubts before the notes, and otherwise keep the order."""
    return tuple(sorted(warnings, key=lambda warning: not isinstance(warning, Doubt)))


@attrs.frozen(kw_only=True)
class Result:
    """The probability of failure of one limit state, and what is known about it.

    Parameters
    ----------
    pf : float
        The probability of failure at any time within `years`.
    beta : float
        The reliability index, ``-Φ⁻¹(pf)``.
    years : float
        The period, in years.
    solver : str
        The kind of solver used.
    interval : (float, float), optional
        The 95% confidence interval of a sampled `pf`. FORM and SORM have none.
    evaluations : int
        Points at which the limit state function was evaluated.
    design_point : mapping of str to float, optional
        The most likely value of each variable at failure, in its `units`.
    importance : mapping of str to float, optional
        Each variable's importance factor, largest first. They sum to 1.
    sensitivity : mapping, optional
        For each variable, dβ by its ``"mean"`` and by its ``"std"``.
    details : mapping, optional
        The components' deterministic figures, with every variable at its mean.
    units : mapping of str to str, optional
        The units of `design_point` and `details`.
    warnings : tuple of str, optional
        The doubts, and then the notes.
    target_pf : float, optional
        The largest acceptable `pf`.
    target_annual_pf : float, optional
        The largest acceptable Pf in any one year.
    worst_annual_pf : float, optional
        With an annual target: the largest Pf of any one year, given survival so far.
    worst_year : float, optional
        That year, counted from 1.
    worst_annual_interval : (float, float), optional
        The 95% confidence interval of a sampled `worst_annual_pf`.
    constant_risk : bool, default False
        Whether the annual Pf is known to be the same in every year of the period, to within 10%.
        Only then does `return_period` have its usual meaning.
    by_year : tuple of mappings, optional
        From `life`: ``year``, ``cumulative_pf``, ``annual_pf`` given survival so far, and its 95%
        interval ``annual_pf_lower`` to ``annual_pf_upper``. ``precise`` is false where that
        interval is wider than ±10%.
    first_year_missed : float, optional
        From `life`: the first year whose annual Pf is above `target_annual_pf`.
    prior_pf : float, optional
        With evidence, on which `pf` and every other probability here is conditional: Pf without.
    prior_interval : (float, float), optional
        The 95% confidence interval of `prior_pf`.
    updated : mapping, optional
        With evidence: the ``mean``, ``std``, ``prior_mean`` and ``prior_std`` of each variable that
        is drawn once. `details` stay those at the prior means, and there is no `importance`,
        `sensitivity` or `design_point`. Each row of `by_year` gains ``prior_annual_pf``.
    survived_years : float, default 0
        The age to which the evidence shows that it survived. `pf` is that of the years after it.
    evidence : mapping, optional
        The ``kind`` and ``year`` of each observation that was taken into account, by name.
    method : str
        What the solver did.
    sources : tuple of str, optional
        The papers and standards on which the components rest.
    seed : int
        Seed of the random numbers.
    versions : mapping of str to str, optional
        Of Moorwise, its plugins and its numerical libraries.
    """

    pf: float
    beta: float
    years: float
    solver: str
    interval: tuple[float, float] | None = _held(None)
    evaluations: int
    design_point: Mapping[str, float] = _held({})
    importance: Mapping[str, float] = _held({})
    sensitivity: Mapping[str, Mapping[str, float]] = _held({})
    details: Mapping[str, Any] = _held({})
    units: Mapping[str, str] = _held({})
    warnings: tuple[str, ...] = attrs.field(default=(), converter=doubts_first)
    target_pf: float | None = None
    target_annual_pf: float | None = None
    worst_annual_pf: float | None = None
    worst_year: float | None = None
    worst_annual_interval: tuple[float, float] | None = _held(None)
    constant_risk: bool = False
    by_year: tuple[Mapping[str, Any], ...] = _held(())
    first_year_missed: float | None = None
    prior_pf: float | None = None
    prior_interval: tuple[float, float] | None = _held(None)
    updated: Mapping[str, Mapping[str, float]] = _held({})
    survived_years: float = 0
    evidence: Mapping[str, Mapping[str, Any]] = _held({})
    method: str
    sources: tuple[str, ...] = _held(())
    seed: int
    versions: Mapping[str, str] = _held({})

    @property
    def verdict(self) -> Verdict | None:
        """The worse verdict against the two targets; "undecided" if one is inside its interval."""
        return judge(period_check(self), annual_check(self)) or None

    @property
    def design_check(self) -> str | None:
        """The code check, "met" or "missed", if there is one. It is no part of the `verdict`."""
        check = self.details.get("design_check")
        return str(check) if check in ("met", "missed") else None

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of the `warnings` that say the number may be wrong."""
        return tuple(warning for warning in self.warnings if isinstance(warning, Doubt))

    @property
    def return_period(self) -> float:
        """Years between failures, were the risk the same each year; see `constant_risk`."""
        if self.pf == 0:
            return math.inf
        return -1 / math.expm1(math.log1p(-self.pf) / self.years) if self.pf < 1 else 1.0

    def to_dict(self) -> dict[str, Any]:
        """Return the data that ``--json`` prints.

        Returns
        -------
        dict
            Plain Python values, with None for each number that is not finite.
        """
        derived = {name: getattr(self, name) for name in _DERIVED}
        held: dict[str, Any] = finite(attrs.asdict(self, recurse=False) | derived)
        return held

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """Rebuild a result from its data.

        Parameters
        ----------
        data : mapping
            What `to_dict` returned, in this release or an earlier one.

        Returns
        -------
        Result
            Equal to the one that was stored.
        """
        held = {name: value for name, value in data.items() if name not in _DERIVED}
        doubts = data.get("doubts", ())
        held["warnings"] = [Doubt(w) if w in doubts else w for w in data.get("warnings", ())]
        if held.get("beta", 0) is None:
            held["beta"] = -math.inf if held["pf"] else math.inf
        return cls(**held)

    def to_frame(self) -> "pd.DataFrame":
        """Convert to a table.

        Returns
        -------
        pandas.DataFrame
            One row; after `life`, a row a year.
        """
        return Results({"margin": self}).to_frame().drop(columns="limit_state")

    def _repr_html_(self) -> str:
        return Results({"margin": self})._repr_html_()


@attrs.frozen
class Results(Mapping[str, Result]):
    """A `Result` for each limit state of a case, by name.

    Parameters
    ----------
    results : mapping of str to Result
        In the order of the case.
    title : str, optional
        The case's title.
    """

    _results: Mapping[str, Result] = attrs.field(converter=FrozenDict)
    title: str = ""

    def __getitem__(self, name: str) -> Result:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def to_dict(self) -> dict[str, Any]:
        """Return the data that ``--json`` prints.

        Returns
        -------
        dict
            Plain Python values, with None for each number that is not finite.
        """
        results = {name: result.to_dict() for name, result in self.items()}
        return {"format": FORMAT, "title": self.title, "results": results}

    def to_json(self) -> str:
        """Write the results as ``--json`` prints them.

        Returns
        -------
        str
            JSON that `from_json` and `load_results` read back.
        """
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> "Results":
        """Read results from JSON.

        Parameters
        ----------
        text : str
            What `to_json` or ``--json`` wrote, in this release or an earlier one.

        Returns
        -------
        Results
            Equal to those that were stored.

        Raises
        ------
        InputError
            If the text is anything else.
        """
        try:
            data = json.loads(text)
            if data["format"] != FORMAT:
                raise InputError(
                    f"is {data['format']!r}; this Moorwise reads {FORMAT}", key="format"
                )
            results = {name: Result.from_dict(held) for name, held in data["results"].items()}
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"is not the JSON of Moorwise's results ({error!r})") from None
        return cls(results, data.get("title", ""))

    def to_frame(self) -> "pd.DataFrame":
        """Convert to a table.

        Returns
        -------
        pandas.DataFrame
            A row for each limit state; after `life`, for each limit state and year.
        """
        import pandas as pd

        rows = [
            {"limit_state": name, **row, "doubts": " | ".join(result.doubts)}
            for name, result in self.items()
            for row in result.by_year or [as_row(result)]
        ]
        return pd.DataFrame(rows, columns=column_order(rows))

    def _repr_html_(self) -> str:
        def verdict_and_warnings(result: Result) -> dict[str, Cell]:
            in_doubt = ", in doubt" if result.doubts else ""
            return {
                "Target": result.verdict and result.verdict + in_doubt,
                "Code check": result.design_check and result.design_check + in_doubt,
                "Doubts": " | ".join(result.doubts) or None,
                "Warnings": " | ".join(result.warnings[len(result.doubts) :]) or None,
            }

        rows = [
            overview_row(name, result) | verdict_and_warnings(result)
            for name, result in self.items()
        ]
        return overview(self.title, rows)._repr_html_()


def load_results(path: StrPath) -> Results:
    """Read stored results.

    Parameters
    ----------
    path : str or path-like
        A file that holds what ``--json`` or `Results.to_json` wrote.

    Returns
    -------
    Results
        Equal to those that were stored.

    Raises
    ------
    InputError
        If the file cannot be read, or holds anything else.
    """
    with located(file=path):
        return Results.from_json(decode(read_bytes(path, max_bytes=_MAX_BYTES), file=path))


def period_check(result: Result) -> tuple[float | None, float | None, float | None]:
    """Return the bounds of Pf over the period and its target, for `judge`."""
    return *(result.interval or (result.pf, result.pf)), result.target_pf


def annual_check(result: Result) -> tuple[float | None, float | None, float | None]:
    """Return the bounds of the worst annual Pf and its target, for `judge`."""
    bounds = result.worst_annual_interval or (result.worst_annual_pf, result.worst_annual_pf)
    return *bounds, result.target_annual_pf


def overview_row(name: str, result: Result) -> dict[str, Cell]:
    """Return a result's main figures, by heading."""
    # A bound is not an estimate: with no failure seen, neither β nor a return period is known.
    has_period = result.pf and result.constant_risk
    return {
        "Limit state": name,
        "Pf": probability(result.pf),
        "Years": result.years,
        "95% interval": " to ".join(map(probability, result.interval)) if result.interval else None,
        "β": f"{result.beta:.2f}" if math.isfinite(result.beta) else None,
        "Pf before evidence": None if result.prior_pf is None else probability(result.prior_pf),
        "Return period (years)": float(f"{result.return_period:.3g}") if has_period else None,
        "Worst annual Pf": probability(result.worst_annual_pf) if result.worst_year else None,
        "In year": result.worst_year,
    }


def overview(title: str, rows: list[dict[str, Cell]]) -> Grid:
    """Tabulate rows that begin as `overview_row` does, less any optional column that is empty."""
    headings = list(rows[0]) if rows else []
    optional = headings[headings.index("β") + 1 :] if rows else []
    kept = [h for h in headings if h not in optional or any(row[h] for row in rows)]
    return Grid(title, kept, [[row[heading] for heading in kept] for row in rows])


def as_row(result: Result) -> dict[str, Any]:
    """Return the figures of a result that fit in the cells of a table."""
    lower, upper = result.interval or (math.nan, math.nan)
    row: dict[str, Any] = {
        "pf": result.pf,
        "beta": result.beta,
        "pf_lower": lower,
        "pf_upper": upper,
    }
    row |= {"years": result.years}
    row |= {"warnings": " | ".join(result.warnings), "doubts": " | ".join(result.doubts)}
    row |= {"verdict": result.verdict or ""}
    if result.prior_pf is not None:
        row |= {"prior_pf": result.prior_pf}
    if result.target_annual_pf is not None:
        lower, upper = result.worst_annual_interval or (math.nan, math.nan)
        row |= {
            "target_annual_pf": result.target_annual_pf,
            "worst_annual_pf": result.worst_annual_pf if result.worst_year else math.nan,
            "worst_annual_pf_lower": lower,
            "worst_annual_pf_upper": upper,
            "worst_year": result.worst_year or math.nan,
        }
    return row | {name: value for name, value in flat(result.details).items() if name not in row}


def column_order(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """List the columns of some rows as they first appear, but with the `_LAST_COLUMNS` last."""
    # A system's row only repeats the code check of its members, which place those columns.
    of_system = {*_FIRST_COLUMNS, *_LAST_COLUMNS, "design_check", "design_utilisation"}
    ordered = sorted(rows, key=lambda row: row.keys() <= of_system)
    names = dict.fromkeys(name for row in ordered for name in row)
    return [n for n in names if n not in _LAST_COLUMNS] + [n for n in _LAST_COLUMNS if n in names]


def flat(details: Mapping[str, Any]) -> dict[str, Any]:
    """Keep the details that fit in one cell each."""
    return {k: v for k, v in details.items() if not isinstance(v, Mapping | tuple | list)}


def finite(value: Any) -> Any:
    """Prepare `value` for JSON: plain text, and None for each number that is not finite."""
    if isinstance(value, Doubt):
        return str(value)
    if isinstance(value, Mapping):
        return {name: finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
