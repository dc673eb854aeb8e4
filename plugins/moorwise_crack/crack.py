"""The capacity: a crack, and the law by which it grows."""

from typing import Any

import attrs
import numpy as np

from moorwise import (
    Array,
    Distribution,
    Doubt,
    InputError,
    Measure,
    Measured,
    Real,
    Sample,
    is_fixed,
    mean_of,
    quantity,
    text,
)
from moorwise_crack.paris import ParisLaw

_LEAST_M = 1e-3  # An uncertain m goes below 0 in its tail, where a moment may not exist.
_TINY = 1e-100
_ROOT_MM_PER_ROOT_M = np.sqrt(1000)

# Empirical limits for doubts. Each stage is judged at a ΔK in N/mm^1.5 that is typical of it, by
# the C of the line with m = 3 that has the same rate there; that is 2e-13 to 2e-12 for steels.
_USUAL_CUBIC_C = 2e-15, 4e-12
_TYPICAL_ALONE, _TYPICAL_FIRST, _TYPICAL_SECOND = 500.0, 150.0, 1000.0
_LARGEST_STD_OF_LN_C = 2.0
_USUAL_TRANSITION = 50.0, 3000.0


@attrs.frozen(kw_only=True)
class Crack:
    """A crack that grows by Paris' law: ``da/dn = C·ΔK^m``, with ``ΔK = Y·S·√(π·a)``, in N and mm.

    With `m2` and `ln_c2` the law has two stages, which meet where their lines cross.

    Parameters
    ----------
    m, ln_c : Real
        The exponent, and the natural logarithm of C for da/dn in mm a cycle and ΔK in N/mm^1.5.
        With two stages, these are of the first (stage A), at low ΔK.
    m2, ln_c2 : Real, optional
        The same of the second stage (stage B), which is less steep.
    threshold : Real, optional
        Cycles with a lower ΔK cause no growth, N/mm^1.5.
    growth_factor : Real, default 1
        Multiplies the rate of both stages, as model error does. `fit_crack` finds it.
    geometry_factor : Real
        Y, the same at every depth.
    scf : Real, default 1
        Stress concentration factor: S is the load's range times this.
    initial_depth, critical_depth : Real
        The depth at installation, and that at which the part has failed, mm.
    area : Real, optional
        Cross-section that turns a tension load into stress, mm^2.
    source : str, optional
        Where the constants come from, to be cited. A preset gives it.

    Raises
    ------
    InputError
        If the second stage is incomplete or the steeper, if `ln_c` is no logarithm, or if the
        initial depth is not below the critical one.

    Examples
    --------
    >>> weld = Crack(m=3, ln_c=-29, geometry_factor=1.12, initial_depth=0.5, critical_depth="1 in")
    >>> round(weld.critical_depth, 1)
    25.4
    """

    m: Real = quantity(
        above=0, usual=(2, 9), slip="it is about 3 for steel", doc="Exponent of Paris' law"
    )
    ln_c: Real = quantity(doc="Natural logarithm of C, for da/dn in mm a cycle and ΔK in N/mm^1.5")
    m2: Real | None = quantity(
        default=None, above=0, usual=(1, 5), doc="Exponent of a second stage, at high ΔK"
    )
    ln_c2: Real | None = quantity(default=None, doc="ln C of the second stage")
    threshold: Real | None = quantity(
        "N/mm^1.5",
        default=None,
        at_least=0,
        usual=(20, 400),
        slip="is it in MPa√m? 1 MPa√m is 31.6 N/mm^1.5",
        doc="Cycles with a lower ΔK cause no growth",
    )
    growth_factor: Real = quantity(
        default=1.0,
        above=0,
        usual=(0.02, 50),
        slip="it multiplies the rate; check C, the initial depth and the stress",
        doc="Multiplies the rate of both stages, as model error does",
    )
    geometry_factor: Real = quantity(
        above=0,
        usual=(0.4, 5),
        slip="it is Y in ΔK = Y·S·√(π·a), about 1",
        doc="Y in ΔK = Y·S·√(π·a), the same at every depth",
    )
    scf: Real = quantity(
        default=1.0,
        above=0,
        usual=(1, 10),
        slip="it multiplies the stress, so 20% more is 1.2",
        doc="Stress concentration factor",
    )
    initial_depth: Real = quantity("mm", above=0, usual=(0.01, 30), doc="Depth at installation")
    critical_depth: Real = quantity(
        "mm", above=0, usual=(2, 300), doc="Depth at which the part has failed, such as the wall"
    )
    area: Real | None = quantity(
        "mm^2",
        default=None,
        above=0,
        usual=(500, 1e6),
        doc="Cross-section, which turns a tension load into stress",
    )
    source: str | None = text(default=None, doc="Where the constants come from, to be cited")

    def __attrs_post_init__(self) -> None:
        if (self.m2 is None) != (self.ln_c2 is None):
            missing = "m2" if self.m2 is None else "ln_c2"
            raise InputError("is missing: a second stage needs both m2 and ln_c2", key=missing)
        if self.m2 is not None and np.any(mean_of(self.m2) >= mean_of(self.m)):
            raise InputError(
                "must be below m: m and ln_c are of the steep stage A, at low ΔK, and m2 and ln_c2 "
                "are of stage B",
                key="m2",
            )
        for key in ("ln_c", "ln_c2"):
            if (ln_c := getattr(self, key)) is not None:
                _require_logarithm(float(np.max(mean_of(ln_c))), key)
        if np.any(mean_of(self.initial_depth) >= mean_of(self.critical_depth)):
            raise InputError("must be below critical_depth; both are in mm", key="initial_depth")

    def details(self, x: Sample) -> dict[str, Any]:
        """Give the ΔK at which the second stage begins."""
        if self.m2 is None:
            return {}
        return {"stage_transition": Measured(paris_law(self, x).transition, "N/mm^1.5")}

    def warnings(self, x: Sample) -> dict[str, Any]:
        """Check the constants against those of steels."""
        if self.m2 is None or self.ln_c2 is None:
            return _doubts_about_c("ln_c", self.ln_c, self.m, _TYPICAL_ALONE, x)
        transition, (low, high) = paris_law(self, x).transition, _USUAL_TRANSITION
        apart = Doubt(
            f"the two stages of Paris' law meet outside the usual {low:g} to {high:g} N/mm^1.5, so "
            "one of them hardly counts; check their constants"
        )
        return {
            **_doubts_about_c("ln_c", self.ln_c, self.m, _TYPICAL_FIRST, x),
            **_doubts_about_c("ln_c2", self.ln_c2, self.m2, _TYPICAL_SECOND, x),
            apart: (transition < low) | (transition > high),
        }

    def sources(self) -> list[str]:
        """Name the source of the constants."""
        return [self.source] if self.source else []


def paris_law(crack: Crack, x: Sample) -> ParisLaw:
    """Draw the law, with the growth factor in its constants."""
    shift = np.log(np.maximum(x[crack.growth_factor], _TINY))
    law = ParisLaw(np.maximum(x[crack.m], _LEAST_M), x[crack.ln_c] + shift)
    if crack.m2 is not None and crack.ln_c2 is not None:
        law = attrs.evolve(law, m2=np.maximum(x[crack.m2], _LEAST_M), ln_c2=x[crack.ln_c2] + shift)
    if crack.threshold is not None:
        law = attrs.evolve(law, threshold=np.maximum(x[crack.threshold], _TINY))
    return law


def unit_intensity(crack: Crack, x: Sample, measure: Measure) -> Array:
    """Compute ΔK in N/mm^1.5 at a depth of 1 mm, for a range of 1 MPa or 1 kN."""
    factor = np.maximum(x[crack.geometry_factor], 0) * np.maximum(x[crack.scf], 0) * np.sqrt(np.pi)
    if measure == "stress":
        return np.asarray(factor)
    if crack.area is None:
        raise InputError(
            "the load has ranges of tension (kN), and the crack has no cross-section to turn them "
            "into stress; give it its area, or use a load of stress ranges"
        )
    return np.asarray(factor * 1000 / np.maximum(x[crack.area], 1e-6))


def _require_logarithm(ln_c: float, key: str) -> None:
    if ln_c >= 0:
        meant = f"for C = {ln_c:g}, write {np.log(ln_c):.2f}" if 0 < ln_c < 1 else "it is about -29"
        raise InputError(f"is the natural logarithm of C, so must be below 0: {meant}", key=key)


def _doubts_about_c(key: str, ln_c: Real, m: Real, typical: float, x: Sample) -> dict[str, Any]:
    """Doubt a C that is far from any steel's, and name the slip that would explain it."""
    given, exponent = x[ln_c], x[m]

    def is_usual(value: Array) -> Any:
        cubic = value + (exponent - 3) * np.log(typical)
        return (cubic >= np.log(_USUAL_CUBIC_C[0])) & (cubic <= np.log(_USUAL_CUBIC_C[1]))

    from_mpa_root_m = given - exponent * np.log(_ROOT_MM_PER_ROOT_M)
    slips = {
        "Is it log10 C? Then multiply it, and its std, by 2.303": given * np.log(10),
        "Is C for m a cycle and MPa√m? Then add 6.908 - 3.454·m": from_mpa_root_m + np.log(1000),
        "Is C for mm a cycle and MPa√m? Then subtract 3.454·m": from_mpa_root_m,
    }
    lead = f"{key} gives a rate of growth far from that of steel; C must be in N and mm"
    doubts: dict[str, Any] = {}
    unexplained = ~is_usual(given)
    for advice, meant in slips.items():
        doubts[Doubt(f"{lead}. {advice}")] = unexplained & is_usual(meant)
        unexplained = unexplained & ~is_usual(meant)
    doubts[Doubt(lead)] = unexplained
    # With an uncertain m, a wide ln C is right: the two are strongly correlated.
    if isinstance(ln_c, Distribution) and is_fixed(m):
        wide = f"{key} has a std above {_LARGEST_STD_OF_LN_C:g}; was it given the CoV of C itself?"
        doubts[Doubt(wide)] = np.asarray(ln_c.std) > _LARGEST_STD_OF_LN_C
    return doubts
