"""The names that no third party may claim: those that Moorwise 0.1.0 offered.

A plugin may have taken any other name before Moorwise did, so the plugin keeps it. This table
therefore never grows.
"""

_NAMES = {
    "components": """annual_maximum chain creep fatigue formula hmpe k_out_of_n lateral_pile
        long_term_extreme overload parallel polyester scr series sn_curve stress_histogram sustained
        tension_histogram tension_records tn_curve weibull_ranges wire""",
    "solvers": "auto form importance mcs sorm subset",
    "distributions": "beta exponential gamma gev gumbel lognormal normal uniform weibull",
    "record_readers": "* .outb .ts",
    "presets": """fatigue/akpan hmpe/dm20 sn_curve/akpan stress_histogram/akpan
        stress_histogram/akpan-by-bin""",
    "figures": """annual_fit calibration cost creep_life cycles_by_range damage_by_range
        damage_by_sea_state hot_spots importance larson_miller_lines larson_miller_parameter
        load_exceedance long_term_fit peak_fit pf_by_year pile_modes pile_scatter strain_fit sweep
        tn_fit""",
    "examples": """annual-maxima chain creep mooring-line pile pile-sizing polyester-refit riser
        west-of-shetland""",
}
_COMMANDS = (
    "cycles", "fit creep", "fit extremes", "fit strain", "fit tn", "hotspots", "return-levels",
)  # fmt: skip


def is_reserved(what: str, name: str) -> bool:
    """Tell whether `name` is reserved among the offers of the hook ``register_<what>``."""
    return name in (_COMMANDS if what == "commands" else _NAMES[what].split())
