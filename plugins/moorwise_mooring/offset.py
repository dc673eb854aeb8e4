"""One equilibrium in full: the offset, and the state of every line and segment."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from moorwise import Doubt, Finding, Grid, InputError, Summary, located
from moorwise_mooring.catenary import hang_at, profile
from moorwise_mooring.equilibrium import equilibria
from moorwise_mooring.layout import Layout, Leg, layout_warnings, named, present
from moorwise_mooring.restoring import leg_table

METHOD = (
    "Quasi-static: elastic catenaries on a level seabed without friction, and a rigid floater that "
    "is free in surge, sway and yaw. Line dynamics, heave, roll and pitch are left out."
)
_LARGEST_FORCE = 1e9  # kN
_TOUCHING = 1e-3  # m
# Empirical: the strains that no steel line and no rope survives.
_STEEL_STRAIN, _ROPE_STRAIN = 0.03, 0.3


@attrs.frozen(kw_only=True)
class Statics:
    """A floater's equilibrium, as `statics` gives it.

    Parameters
    ----------
    layout : Layout
        The mooring.
    force : float
        The horizontal force on the floater, kN.
    towards : float
        Its direction, in degrees anticlockwise from +x.
    surge, sway : float
        The motion of the origin along x and y, m.
    yaw : float
        Degrees anticlockwise.
    lines : tuple of dict
        For each line: ``line``, ``broken``, ``fairlead_tension``, ``horizontal_tension`` and
        ``anchor_tension`` (kN), ``uplift_angle`` (degrees), ``grounded_length`` (m), and its
        ``segments`` from the top, with ``line_type``, ``length``, ``top_tension``,
        ``bottom_tension`` and ``grounded_length``. A broken line has no tension and no segments.
    warnings : tuple of str
        Notes and doubts.
    """

    layout: Layout = attrs.field(repr=False)
    force: float
    towards: float
    surge: float
    sway: float
    yaw: float
    lines: tuple[dict[str, Any], ...]
    warnings: tuple[str, ...]

    @property
    def offset(self) -> float:
        """The distance of the origin from its place in the layout, m."""
        return math.hypot(self.surge, self.sway)

    def to_dict(self) -> dict[str, Any]:
        """Give what ``moorwise statics --json`` prints.

        Returns
        -------
        dict
            The `offset`, and every field but the layout.
        """
        fields = attrs.asdict(self, filter=lambda field, _: field.name != "layout")
        return {"offset": self.offset, **fields, "warnings": list(map(str, self.warnings))}


def statics(
    layout: Layout, force: float = 0.0, towards: float = 0.0, broken: Sequence[int] = ()
) -> Statics:
    """Find a floater's stable equilibrium in surge, sway and yaw.

    Parameters
    ----------
    layout : Layout
        The mooring, from `read_moordyn` or a `Mooring`.
    force : float, default 0
        The horizontal force at the floater's origin, kN.
    towards : float, default 0
        Its direction, in degrees anticlockwise from +x.
    broken : sequence of int, optional
        Lines to leave out, numbered from 1.

    Returns
    -------
    Statics
        The offset and the tensions.

    Raises
    ------
    InputError
        If the force is negative, a broken line does not exist, or none is left.
    """
    if not 0 <= force <= _LARGEST_FORCE:
        raise InputError(f"must be from 0 to {_LARGEST_FORCE:g} kN, not {force:g}", key="force")
    if not math.isfinite(towards):
        raise InputError(f"must be an angle in degrees, not {towards:g}", key="towards")
    with located("broken"):
        holding = present(layout, tuple(broken))
    found = equilibria(layout, np.array([force]), np.array([towards]), np.array(holding)[:, None])
    lines = tuple(
        {"line": number, **_line_state(line.leg, float(h), holds)}
        for number, (line, h, holds) in enumerate(
            zip(layout.lines, found.horizontal[:, 0], holding, strict=True), 1
        )
    )
    surge, sway, yaw = (round(value, 9) + 0.0 for value in found.position[:, 0].tolist())
    return Statics(
        layout=layout,
        force=force,
        towards=towards,
        surge=surge,
        sway=sway,
        yaw=math.degrees(yaw),
        lines=lines,
        warnings=(*layout_warnings(layout), *_state_warnings(layout, lines, force)),
    )


def taut_enough(leg: Leg, horizontal: float) -> float:
    """Give a slack line the least horizontal tension for which the catenary is solved."""
    return max(horizontal, float(leg_table(leg).horizontal[0]))


def line_warnings(layout: Layout, tensions: Iterable[tuple[int, float]]) -> list[str]:
    """Warn of how lines hang, given each one's number and a horizontal tension that it meets."""
    found: dict[str, set[int]] = {}
    for number, horizontal in tensions:
        for warning in _leg_warnings(layout.lines[number - 1].leg, horizontal):
            found.setdefault(warning, set()).add(number)
    return [f"{named(sorted(numbers))}: " + warning for warning, numbers in found.items()]


def summary(state: Statics, name: str) -> Summary:
    """Put an equilibrium in words and tables."""
    held = [line for line in state.lines if not line["broken"]]
    worst = max(held, key=lambda line: round(line["fairlead_tension"], 3))
    load = f"Under {state.force:,g} kN towards {state.towards:g}°" if state.force else "Unloaded"
    if broken := [line["line"] for line in state.lines if line["broken"]]:
        load += f", with {named(broken)} broken"
    surge, sway, yaw = (round(value, 2) + 0.0 for value in (state.surge, state.sway, state.yaw))
    text = (
        f"{load}, the offset is {state.offset:.2f} m (surge {surge:.2f} m, sway {sway:.2f} m, yaw "
        f"{yaw:.2f}°). Line {worst['line']} has the greatest fairlead tension, "
        f"{worst['fairlead_tension']:,.5g} kN"
    )
    keys = ("fairlead_tension", "anchor_tension", "uplift_angle", "grounded_length")
    rows = [
        [line["line"], *(["broken", None, None, None] if line["broken"] else map(line.get, keys))]
        for line in state.lines
    ]
    columns = ["Line", "Fairlead (kN)", "Anchor (kN)", "Uplift (°)", "Grounded (m)"]
    tables = [Grid("", columns, rows)]
    if any(len(line["segments"]) > 1 for line in held):
        rows = [
            [line["line"], number, *segment.values()]
            for line in held
            for number, segment in enumerate(line["segments"], 1)
        ]
        columns = ["Line", "Segment", "Type", "Length (m)", "Top (kN)", "Bottom (kN)", columns[-1]]
        tables.append(
            Grid(
                "Segments, from the fairlead down",
                columns,
                rows,
                detail=True,
                figure="mooring_profiles",
            )
        )
    return Summary(
        title=f"Statics of {name}",
        findings=[Finding(text, in_doubt=True)],
        warnings=state.warnings,
        tables=tables,
        subjects=[state],
        method=[METHOD],
    )


def _line_state(leg: Leg, horizontal: float, holds: bool) -> dict[str, Any]:
    keys = ("fairlead_tension", "horizontal_tension", "anchor_tension", "uplift_angle")
    if not holds:
        return {"broken": True, **dict.fromkeys((*keys, "grounded_length"), 0.0), "segments": []}
    shape = hang_at(leg, taut_enough(leg, horizontal))
    # Rounding leaves traces of vertical tension and of contact where there is none.
    top, bottom, _, grounded, _ = (np.round(each[:, 0], 6).tolist() for each in shape)
    segments = [
        {
            "line_type": segment.line_type.name,
            "length": segment.length,
            "top_tension": math.hypot(horizontal, top[at]),
            "bottom_tension": math.hypot(horizontal, bottom[at]),
            "grounded_length": grounded[at] + 0.0,
        }
        for at, segment in enumerate(leg.segments)
    ]
    uplift = math.degrees(math.atan2(max(0.0, bottom[-1]), horizontal))
    values = segments[0]["top_tension"], horizontal, segments[-1]["bottom_tension"], uplift
    return {
        "broken": False,
        **dict(zip(keys, values, strict=True)),
        "grounded_length": sum(grounded),
        "segments": segments,
    }


def _state_warnings(layout: Layout, lines: tuple[dict[str, Any], ...], force: float) -> list[str]:
    held = ((line["line"], line["horizontal_tension"]) for line in lines if not line["broken"])
    warnings = line_warnings(layout, held)
    pull = max(line["horizontal_tension"] for line in lines)
    if not force and pull <= 1e-4 * max(line["fairlead_tension"] for line in lines):
        warnings.append(Doubt("every line is slack, so nothing fixes the floater's position"))
    return warnings


def _leg_warnings(leg: Leg, horizontal: float) -> list[str]:
    warnings: list[str] = []
    state, curves = _line_state(leg, horizontal, True), profile(leg, taut_enough(leg, horizontal))
    for segment, forces, (_, z) in zip(leg.segments, state["segments"], curves, strict=True):
        kind, tension = segment.line_type, max(forces["top_tension"], forces["bottom_tension"])
        # Rope that ends at an anchor on the seabed touches it only at that point.
        lowest = z.min() if segment is not leg.segments[-1] else np.inf
        if kind.is_rope and (
            forces["grounded_length"] > _TOUCHING or lowest < _TOUCHING - leg.depth
        ):
            warnings.append(f"the rope of type {kind.name} touches the seabed, which abrades it")
        if kind.weight < 0 and z.max() > max(z[0], z[-1], 0):
            warnings.append(Doubt("buoyant line rises above the water; floating is not modelled"))
        if segment.end_buoyancy > segment.end_weight and z[-1] > -1:
            warnings.append("a buoy is at the surface, and is taken to be 2 m tall")
        if kind.curve and tension > kind.curve[-1][0]:
            text = f"the tension is beyond the stiffness table of type {kind.name}"
            warnings.append(Doubt(f"{text}, whose last slope is extended"))
        if kind.strain(tension) > (_ROPE_STRAIN if kind.is_rope else _STEEL_STRAIN):
            text = f"type {kind.name} is stretched beyond what such a line survives"
            warnings.append(Doubt(f"{text}; check the units of the force and of EA"))
    return warnings
