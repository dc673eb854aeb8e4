"""The parts into which a limit state splits: each member of a series system, in each year."""

import functools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from moorwise._base.arrays import Array
from moorwise._model.fields import link
from moorwise._model.interfaces import LimitState, YearByYear
from moorwise._model.inventory import Inventory
from moorwise._model.limit_states.system import System
from moorwise._model.optional_methods import optional_method
from moorwise._variables.sample import Sample


@attrs.frozen
class InYears(LimitState):
    """A year-by-year limit state in the `checked` years alone, which count from 0."""

    whole: YearByYear = link(LimitState, "limit_states", doc="The limit state for all years")
    checked: range = range(1)
    years: float = attrs.field(
        init=False, default=attrs.Factory(lambda self: self.checked.stop, takes_self=True)
    )

    def margin(self, x: Sample, years: float) -> Array:
        margins = (self.whole.margin_in_year(x.year(k + 1), k + 1.0) for k in self.checked)
        return functools.reduce(np.minimum, margins)


@attrs.frozen(eq=False)
class Branch:
    """A limit state function: that of `state` over `years`, or against one `year`'s loads alone.

    `inventory` is that of `state`. `skipped` counts the years before an `InYears` window.
    """

    state: LimitState
    inventory: Inventory
    years: float
    year: int | None = None
    skipped: int = 0

    def __call__(self, x: Sample) -> Array:
        """Evaluate g."""
        if self.year is None:
            return self.state.margin(x, self.years)
        return self._in_year(self.state, x, self.year)

    def declared_steps(self, x: Sample) -> list[Array]:
        """Evaluate the switching functions that components declare, in each year that g reads."""
        components = self.inventory.components.values()
        methods = [method for each in components if (method := optional_method(each, "steps"))]
        years = [self.year] if self.year else range(1, math.ceil(self.years) + 1)
        answers = (method(x.year(year), float(year)) for method in methods for year in years)
        # A class may have a helper of this name, which gives a number and no list of functions.
        return [row for answer in answers if np.iterable(answer) for row in answer]

    def _in_year(self, state: LimitState, x: Sample, year: int) -> Array:
        if isinstance(state, System):
            return state.combine([self._in_year(member, x, year) for member in state.members])
        if isinstance(state, YearByYear):
            return state.margin_in_year(x.year(year), float(year))
        return state.margin(x, self.years)


def split(state: LimitState, years: float) -> Iterator[Branch]:
    """Yield the branches of `state`. The failure of any one is a failure of `state`."""
    if isinstance(state, System) and state.failures_needed == 1:
        for member in state.members:
            yield from split(member, years)
        return
    inventory = Inventory([state])
    has_yearly = any(entry.yearly for entry in inventory.variables.values())
    if has_yearly and isinstance(state, InYears):
        for year in state.checked:
            yield Branch(state.whole, inventory, years, year + 1, state.checked.start)
    elif has_yearly and isinstance(state, System | YearByYear):
        for year in range(1, int(years) + 1):
            yield Branch(state, inventory, years, year)
    else:
        yield Branch(state, inventory, years)
