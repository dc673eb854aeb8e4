"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from pathlib import Path
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the riser weld."""
    return {"scr": "moorwise_scr.riser:RiserWeld"}


@hookimpl
def register_presets() -> dict[str, dict[str, Any]]:
    """Offer Table 3 of Akpan, Koko, Rushton, Tavassoli and Else. The curve is API X'."""
    stress = _variable("gumbel", 1, 0.4)
    return {
        "stress_histogram/akpan": {"factor": stress},
        "stress_histogram/akpan-by-bin": {"bin_factor": stress},
        "sn_curve/akpan": {
            "m": _variable("lognormal", 3.74, 0.1),
            "k": _variable("lognormal", 2.5e13, 0.1),
        },
        "fatigue/akpan": {
            "miner_sum": _variable("weibull", 1, 0.25),
            "resistance_bias": _variable("weibull", 1, 0.25),
            "damage_bias": _variable("lognormal", 1, 0.25),
        },
    }


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the example cases."""
    return {name: Path(__file__).parent / "examples" / name for name in ("riser", "akpan")}


def _variable(family: str, mean: float, cov: float) -> dict[str, Any]:
    return {"distribution": family, "mean": mean, "cov": cov}
