"""A Gaussian process for each member of a problem, and the problem's margin that they predict."""

import contextvars
from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from moorwise import (
    Array,
    Decomposition,
    Estimate,
    Index,
    LimitState,
    Member,
    Normal,
    Problem,
    Run,
    Sample,
    SolverError,
    inner,
)
from moorwise_surrogate import pieces
from moorwise_surrogate.gaussian_process import GaussianProcess

CONFIDENCE = 2.0
"""Standard deviations from the prediction to its bounds: the U = 2 of AK-MCS."""

_AGE_SPAN = 4.0  # The period spans this many standard deviations as an input. Empirical.
_FITS_PER_RESTART = 3  # So often, the hyperparameters are also sought from the priors. Empirical.


class MemberModel:
    """The Gaussian process of one member, over its coordinates in one year and its age."""

    def __init__(self, member: Member) -> None:
        self.member = member
        self.years, self.dimension = member.columns.shape
        self.input_count = self.dimension + member.ages
        # The evaluations so far.
        self.u: Array = np.empty((0, self.dimension))
        self.year: Index = np.empty(0, np.intp)
        self.g: Array = np.empty(0)
        self.exploring_count = 0  # of those chosen to search, and not to refine
        self.process: GaussianProcess
        self._smooth: GaussianProcess
        self._piecewise: GaussianProcess | None = None
        self._previous: GaussianProcess | None = None
        self._fits = self._fitted_count = 0

    def inputs(self, u: Array, year: Index) -> Array:
        """Give the Gaussian process's inputs for the member's points in the given years."""
        if not self.member.ages:
            return u
        return np.column_stack([u, _AGE_SPAN * ((year - 1) / (self.years - 1) - 0.5)])

    def coordinates(self, u: Array, year_index: Index) -> Array:
        """Pick the member's coordinates from points of the problem, each in its own year."""
        return np.take_along_axis(u, self.member.columns[year_index], axis=1)

    def fit(self, rng: np.random.Generator, *, seek_kinks: bool) -> None:
        """Fit the evaluations so far, as one smooth function and as pieces; keep the likelier."""
        previous, self._previous = self.process if self._fits else None, None
        if len(self.g) == self._fitted_count:
            return
        starts: list[Array | None] = [self._smooth.hyperparameters] if self._fits else []
        if self._fits % _FITS_PER_RESTART == 0:
            starts.append(None)
        self._fits, self._fitted_count = self._fits + 1, len(self.g)
        inputs, g = self._usable(starts)
        self.process = self._smooth = GaussianProcess(inputs, g, starts)
        if np.isinf(self.g).any():
            return
        old, rivals = self._piecewise, []
        if old:
            rivals.append(pieces.updated(old, inputs, g, len(old.g)))
        if seek_kinks and (new := pieces.proposed(self._smooth, self._best(rivals), rng)):
            rivals.append(new)
        self.process = self._best(rivals)
        self._piecewise = min(rivals, key=lambda process: process.cost, default=None)
        if previous and max(previous.pieces.count, self.process.pieces.count) > 1:
            self._previous = previous

    def _best(self, rivals: list[GaussianProcess]) -> GaussianProcess:
        return min([self._smooth, *rivals], key=lambda process: process.cost)

    def _usable(self, starts: list[Array | None]) -> tuple[Array, Array]:
        """Give the inputs and values to fit, without NaN.

        An infinity tells only a sign. Where the finite values mispredict that sign, a modest value
        stands in for it; elsewhere it is left out.
        """
        inputs, finite = self.inputs(self.u, self.year), np.isfinite(self.g)
        used, modest = ~np.isnan(self.g), 1.0
        if finite.any() and np.isinf(self.g).any():
            predicted = GaussianProcess(inputs[finite], self.g[finite], starts).mean(inputs)
            used &= finite | (np.sign(predicted) != np.sign(self.g))
            modest = float(np.quantile(np.abs(self.g[finite]), 0.25)) or modest
        return inputs[used], np.where(finite, self.g, np.sign(self.g) * modest)[used]

    def by_year(self, u: Array, shift: float = 0.0) -> Array:
        """Predict a row of margins for each year, moved by `shift` standard deviations.

        Those do not cover a wrong division into pieces. So where there are pieces, the margin is
        moved at least as far as the previous fit's.
        """
        if not shift:
            return self.process.mean(self._yearly_inputs(u)).reshape(self.years, len(u))
        mean, std = self.predict_by_year(u)
        if not self._previous:
            return mean + shift * std
        previous = self._previous.mean(self._yearly_inputs(u)).reshape(mean.shape)
        return (np.maximum if shift > 0 else np.minimum)(mean + shift * std, previous)

    def predict_by_year(self, u: Array) -> tuple[Array, Array]:
        """Predict the margins at points of the problem, and their standard deviations, by year."""
        mean, std = self.process.predict(self._yearly_inputs(u))
        return mean.reshape(self.years, len(u)), std.reshape(self.years, len(u))

    def _yearly_inputs(self, u: Array) -> Array:
        own = np.concatenate([u[:, columns] for columns in self.member.columns])
        return self.inputs(own, np.repeat(np.arange(1, self.years + 1), len(u)))


class Request(NamedTuple):
    """One evaluation to make: of a member, at a point in its coordinates, in a year from 1."""

    model: MemberModel
    u: Array
    year: int


class Metamodel:
    """The stand-in for a whole problem, on which other solvers can run at no cost."""

    def __init__(self, decomposition: Decomposition, dimension: int, run: Run) -> None:
        self.decomposition, self._dimension, self._run = decomposition, dimension, run
        self.models = [MemberModel(member) for member in decomposition.members]

    @property
    def evaluations(self) -> int:
        return sum(len(model.g) for model in self.models)

    def evaluate(self, requests: list[Request]) -> None:
        """Call the costly model, and keep what it gives."""
        margins = self.decomposition.evaluate([(r.model.member, r.u, r.year) for r in requests])
        for (model, u, year), g in zip(requests, margins, strict=True):
            model.u = np.vstack([model.u, u])
            model.year, model.g = np.append(model.year, year), np.append(model.g, g)

    def point(self, model: MemberModel, row: int) -> Array:
        """Give one of a member's evaluated points as a point of the problem."""
        return self.decomposition.embed(model.member, model.u[row], model.year[row])

    def member_margins(self, u: Array, shift: float = 0.0) -> list[Array]:
        return [model.by_year(u, shift).min(axis=0) for model in self.models]

    def margin(self, u: Array, shift: float = 0.0) -> Array:
        """Predict the margin, with each member's moved by `shift` standard deviations."""
        return self.decomposition.combine(self.member_margins(u, shift))

    def first_failure_years(self, u: Array) -> Index:
        """Give the year, counted from 1, in which each of the failures `u` first fails."""
        shape = (max(model.years for model in self.models), len(u))
        so_far = (np.minimum.accumulate(model.by_year(u)) for model in self.models)
        failed = self.decomposition.combine([np.broadcast_to(g, shape) for g in so_far]) <= 0
        failed[-1] = True  # A point on the surface may round the other way this time.
        return np.asarray(1 + failed.argmax(axis=0))

    def solve(
        self, kind: str, shift: float = 0.0, known: Run | None = None, **options: object
    ) -> Estimate | None:
        """Run another solver on the shifted prediction. None means that it found no failure."""
        problem = Problem(_Predicted(lambda u: self.margin(u, shift), self._dimension))
        seed = self._run.stream(f"surrogate, {kind}, {shift}", self.evaluations).generate_state(1)
        run = attrs.evolve(known or Run(registry=self._run.registry), seed=int(seed[0]))
        try:
            # An empty context keeps this cheap work off the executor and the progress bar.
            return contextvars.Context().run(run.solver(kind, **options).solve, problem, run)
        except SolverError:
            return None


@attrs.frozen
class _Predicted(LimitState):
    """A function of points in standard normal space, as a limit state."""

    function: Callable[[Array], Array]
    dimension: int
    u: tuple[Normal, ...] = inner(
        lambda self: tuple(Normal(mean=0, std=1) for _ in range(self.dimension)),
        doc="The coordinates",
    )
    years = 1

    def margin(self, x: Sample, years: float) -> Array:
        return self.function(np.column_stack([x[coordinate] for coordinate in self.u]))
