"""The anchor pile."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from moorwise import (
    Array,
    InputError,
    Measured,
    Normal,
    Real,
    Sample,
    inner,
    is_fixed,
    located,
    mean_of,
    parts,
    quantity,
)
from moorwise_pile import modes
from moorwise_pile.proportions import doubts_about
from moorwise_pile.sizing import Size, size_for
from moorwise_pile.soil import (
    USUAL_SU,
    USUAL_SU_GRADIENT,
    SoilProfile,
    check_profiles,
    in_order,
    require_strength,
    strength_at,
)

_DIMENSIONS = ("diameter", "length", "wall_thickness")
_STRENGTH = ("su_mudline", "su_gradient")
_STRONGEST_STEEL = 3000.0  # MPa: anything above is a slip of units
_USUAL_YIELD_STRESS = (200, 1000)


def _soil_variable(pile: "LateralPile") -> Real:
    """Check the soil, and give the variable that picks among its profiles."""
    if pile.soil is None:
        _require(pile, _STRENGTH, "is missing; give su_mudline and su_gradient, or soil profiles")
        require_strength(*(getattr(pile, key) for key in _STRENGTH))
        return 0.0
    _refuse(pile, _STRENGTH, "is set by the soil profiles; give one or the other")
    with located("soil"):
        check_profiles(pile.soil)
    return Normal(mean=0, std=1)


def _dimensions(pile: "LateralPile") -> tuple[Real, ...]:
    """Check the geometry, and give it as it is stated or as the design load needs it."""
    if pile.design_load is not None:
        _refuse(pile, _DIMENSIONS, "is set by design_load; give one or the other")
        return _sized(pile)
    _require(pile, _DIMENSIONS, "is missing; give the three dimensions, or a design_load")
    _refuse(pile, ("wall_ratio",), "is used only with a design_load")
    diameter, length, wall = (getattr(pile, key) for key in _DIMENSIONS)
    if np.any(2 * mean_of(wall) >= mean_of(diameter)):
        raise InputError(
            'must be less than half the diameter; a bare number is in m, so write "70 mm"',
            key="wall_thickness",
        )
    return diameter, length, wall


def _sized(pile: "LateralPile") -> tuple[Real, ...]:
    values = {
        "design_load": pile.design_load,
        "wall_ratio": pile.wall_ratio,
        **_design_values(pile),
    }
    for key, value in values.items():
        if not is_fixed(value):
            if getattr(pile, key) is None:
                raise InputError("is needed to size the pile to its design_load", key=key)
            raise InputError("cannot be uncertain, as one pile is built to it", key=key)
    load, wall_ratio, yield_stress, su_mudline, su_gradient = map(np.asarray, values.values())
    with located("design_su_gradient"):
        require_strength(su_mudline, su_gradient)
    size = size_for(
        load,
        wall_ratio=wall_ratio,
        yield_stress=yield_stress,
        su_mudline=su_mudline,
        su_gradient=su_gradient,
        bearing_factor=mean_of(pile.bearing_factor),
    )
    return tuple(value if value.ndim else float(value) for value in size)


def _design_values(pile: "LateralPile") -> dict[str, Any]:
    """Give the design yield stress, su and su gradient by key: as stated, or else the defaults."""
    soil = in_order(pile.soil)[0] if pile.soil else pile
    defaults = {
        "design_yield_stress": pile.yield_stress,
        "design_su_mudline": soil.su_mudline,
        "design_su_gradient": soil.su_gradient,
    }
    stated = {key: getattr(pile, key) for key in defaults}
    return defaults | {key: value for key, value in stated.items() if value is not None}


def _require(pile: "LateralPile", keys: tuple[str, ...], cause: str) -> None:
    for key in keys:
        if getattr(pile, key) is None:
            raise InputError(cause, key=key)


def _refuse(pile: "LateralPile", keys: tuple[str, ...], cause: str) -> None:
    for key in keys:
        if getattr(pile, key) is not None:
            raise InputError(cause, key=key)


@attrs.frozen(kw_only=True)
class LateralPile:
    """A steel tube in clay, pulled sideways at the mudline: the weaker of its soil and its steel.

    Give `diameter`, `length` and `wall_thickness`, or have it sized so that both modes just carry a
    `design_load`. Give the soil by `su_mudline` and `su_gradient`, or as three `soil` profiles.
    Sizing and code checks use the ``design_`` values of the steel and the soil.

    Parameters
    ----------
    diameter, length, wall_thickness : Real, optional
        The dimensions, m. The length is that below the mudline.
    yield_stress : Real
        Yield stress of the steel, MPa.
    su_mudline : Real, optional
        Undrained shear strength at the mudline, kPa.
    su_gradient : Real, optional
        Its rise with depth, kPa/m.
    soil : sequence of SoilProfile, optional
        Low, median and high profiles, in place of those two.
    bearing_factor : Real, default 9
        Np, the limiting lateral pressure over the undrained shear strength.
    design_load : float, optional
        Factored load to size the pile to, kN.
    wall_ratio : float, optional
        Wall thickness over diameter, for sizing.
    design_yield_stress : float, optional
        Specified yield stress, MPa. By default it is `yield_stress`, if that is certain.
    design_su_mudline : float, optional
        kPa. By default it is that of the low profile, or `su_mudline` if that is certain.
    design_su_gradient : float, optional
        kPa/m. By default it is that of the low profile, or `su_gradient` if that is certain.

    Raises
    ------
    InputError
        If the size or the soil is missing, or is given in both ways.

    References
    ----------
    Stanisic, Efthymiou, White and Kimiaei, "Mooring System Reliability in Tropical Cyclone and
    North Sea Winter Storm Environments".

    Examples
    --------
    >>> from moorwise import Sample
    >>> pile = LateralPile(
    ...     diameter=2.5, length=44, wall_thickness="70 mm", yield_stress=350,
    ...     su_mudline=4, su_gradient=1.63,
    ... )
    >>> round(float(pile.strength(Sample(), age=0)))
    10903
    """

    diameter: Real | None = quantity("m", default=None, above=0, usual=(0.3, 12), doc="Diameter")
    length: Real | None = quantity(
        "m", default=None, above=0, usual=(3, 110), doc="Length below the mudline"
    )
    wall_thickness: Real | None = quantity(
        "m", default=None, above=0, usual=(0.006, 0.25), doc="Thickness of the wall"
    )
    yield_stress: Real = quantity(
        "MPa",
        above=0,
        at_most=_STRONGEST_STEEL,
        usual=_USUAL_YIELD_STRESS,
        doc="Yield stress of the steel",
    )
    su_mudline: Real | None = quantity(
        "kPa",
        default=None,
        at_least=0,
        usual=USUAL_SU,
        doc="Undrained shear strength at the mudline",
    )
    su_gradient: Real | None = quantity(
        "kPa/m",
        default=None,
        at_least=0,
        usual=USUAL_SU_GRADIENT,
        doc="Rise in that strength with depth",
    )
    soil: Sequence[Any] | None = parts(
        SoilProfile, default=None, doc="Low, median and high profiles, in place of those two"
    )
    bearing_factor: Real = quantity(
        default=9.0, above=0, usual=(2, 15), doc="Np: limiting pressure over su"
    )
    design_load: Real | None = quantity(
        "kN",
        default=None,
        above=0,
        usual=(100, 200_000),
        doc="Factored load to size the pile to, in place of dimensions",
    )
    wall_ratio: Real | None = quantity(
        default=None, above=0, below=0.5, doc="For sizing: wall thickness over diameter"
    )
    design_yield_stress: Real | None = quantity(
        "MPa",
        default=None,
        above=0,
        at_most=_STRONGEST_STEEL,
        usual=_USUAL_YIELD_STRESS,
        doc="For sizing and code checks; by default yield_stress, if that is certain",
    )
    design_su_mudline: Real | None = quantity(
        "kPa",
        default=None,
        at_least=0,
        usual=USUAL_SU,
        doc="For sizing and code checks; by default the low profile's, or a certain su_mudline",
    )
    design_su_gradient: Real | None = quantity(
        "kPa/m",
        default=None,
        at_least=0,
        usual=USUAL_SU_GRADIENT,
        doc="For sizing and code checks; by default the low profile's, or a certain su_gradient",
    )
    _soil_variable: Real = inner(
        _soil_variable, name="soil", doc="Standard normal units by which the soil is above median"
    )
    _dimensions: tuple[Real, ...] = inner(_dimensions, "m", name="size", doc="D, L and t")

    def strength(self, x: Sample, age: float) -> Array:
        """Give the lateral capacity at the mudline, in the weaker mode.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate it.
        age : float
            Years in service; the capacity does not depend on it.

        Returns
        -------
        Array
            kN.
        """
        soil, structural = x.cached(self.failure_modes)
        return np.minimum(soil.capacity, structural.capacity)

    def failure_modes(self, x: Sample) -> tuple[modes.Mode, modes.Mode]:
        """Give the short-pile (soil) and the long-pile (steel) failure modes.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate them.

        Returns
        -------
        soil, structural : Mode
            Each has its `capacity`, kN, and the `depth` of its pivot or plastic hinge, m.
        """
        diameter, length, wall = self._size(x)
        soil = self._resistance(x)
        moment = modes.plastic_moment(diameter, wall, x[self.yield_stress])
        return modes.soil_failure(soil, length), modes.structural_failure(soil, moment)

    def characteristic_strength(self, x: Sample, age: float) -> Array | None:
        """Give the capacity with the design values of the steel and the soil, for a code check.

        Parameters
        ----------
        x : Sample
            Every variable at its mean.
        age : float
            Years in service.

        Returns
        -------
        Array or None
            kN; None if a design value is not known.
        """
        design = _design_values(self)
        if not all(map(is_fixed, design.values())):
            return None
        yield_stress, su_mudline, su_gradient = (x[value] for value in design.values())
        diameter, length, wall = self._size(x)
        soil = modes.resistance(diameter, su_mudline, su_gradient, x[self.bearing_factor])
        moment = modes.plastic_moment(diameter, wall, yield_stress)
        return np.minimum(
            modes.soil_failure(soil, length).capacity,
            modes.structural_failure(soil, moment).capacity,
        )

    def details(self, x: Sample) -> dict[str, Any]:
        """Give each mode's capacity and depth, the governing mode, and the dimensions."""
        soil, structural = x.cached(self.failure_modes)
        return {
            "soil_capacity": Measured(soil.capacity, "kN"),
            "rotation_depth": Measured(soil.depth, "m"),
            "structural_capacity": Measured(structural.capacity, "kN"),
            "hinge_depth": Measured(structural.depth, "m"),
            "governing_mode": np.where(soil.capacity <= structural.capacity, "soil", "structural"),
            **{name: Measured(size, "m") for name, size in self._size(x)._asdict().items()},
        }

    def warnings(self, x: Sample) -> dict[str, Any]:
        """Warn of proportions that the equations do not cover."""
        diameter, length, wall = self._size(x)
        moment = modes.plastic_moment(diameter, wall, x[self.yield_stress])
        hinge_below_tip = self._resistance(x).moment(length) < moment
        return {
            "the hinge would lie below the pile's tip, so it cannot form: the soil governs, and "
            "structural_capacity is that of a longer pile": hinge_below_tip,
            **doubts_about(self._size(x)),
        }

    def sources(self) -> list[str]:
        """Name the source of the equations."""
        return [
            "Stanisic, Efthymiou, White and Kimiaei, Mooring System Reliability in Tropical "
            "Cyclone and North Sea Winter Storm Environments"
        ]

    def _size(self, x: Sample) -> Size:
        return Size(*(x[dimension] for dimension in self._dimensions))

    def _resistance(self, x: Sample) -> modes.Resistance:
        diameter = self._size(x).diameter
        return modes.resistance(diameter, *self._shear_strength(x), x[self.bearing_factor])

    def _shear_strength(self, x: Sample) -> tuple[Array, Array]:
        if self.soil:
            return strength_at(x[self._soil_variable], self.soil, x)
        assert self.su_mudline is not None and self.su_gradient is not None
        return x[self.su_mudline], x[self.su_gradient]
