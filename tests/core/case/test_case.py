import pickle

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moorwise as mw
from cases import CHAIN, LINEAR, linear_beta


def beta(text, **changes):
    (result,) = mw.run(mw.Case(text, changes=changes), solver="form").values()
    return result.beta


def formula_case(variables, g):
    return f'[variables]\n{variables}\n[limit_states.margin]\nkind = "formula"\ng = "{g}"'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_a_case_saved_by_notepad_reads_like_a_clean_one(tmp_path, encoding):
    text = f'title = "Fortøyning"\n{LINEAR}'.replace("\n", "\r\n")
    (tmp_path / "case.toml").write_bytes(text.encode(encoding))
    results = mw.run(mw.load_case(tmp_path / "case.toml"), solver="form")
    assert (results.title, results["margin"].beta) == ("Fortøyning", pytest.approx(4))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mbl =", "mlb =", ["capacities.top_chain", "mlb", "'mbl'"]),
        ('"chain"', '"chian"', ["capacities.top_chain.kind", "did you mean 'chain'"]),
        ('load = "storm"', 'load = "strom"', ["chain_break.load", "did you mean 'storm'"]),
        ('"10393 kN"', '"10393 m"', ["loads.storm.mpm_100", "cannot be converted to kN"]),
        ('"10393 kN"', '"10,393 kN"', ["loads.storm.mpm_100"]),
        ('"10393 kN"', "10393 kN", ["not valid TOML", "in quotes"]),
        ('"10393 kN"', "-1", ["loads.storm.mpm_100", "above 0"]),
        ('"10393 kN"', "nan", ["loads.storm.mpm_100", "finite"]),
        ('"10393 kN"', "true", ["loads.storm.mpm_100", "must be a number"]),
        ('"10393 kN"', "[1, 2]", ["loads.storm.mpm_100", "must be a number"]),
        ('"10393 kN"', "20000", ["loads.storm.mpm_10000", "above mpm_100"]),
        ("fos * 10393", "foss * 10393", ["capacities.top_chain.mbl", "did you mean 'fos'"]),
        ("fos = 1.67", 'fos = "a"\na = "2 * fos"', ["circular", "variables.fos → variables.a"]),
        ("fos = 1.67", 'fos = "1 / 0"', ["variables.fos", "finite"]),
        ("fos = 1.67", "fos = 1.67\npi = 3", ["variables.pi"]),
        ("gumbel_a_100 = 17", "", ["loads.storm.gumbel_a_100", "is missing"]),
        ("[loads.storm]", "[load.storm]", ["did you mean 'loads'"]),
        ("[loads.storm]", "[loads]", ["loads.kind", "named table"]),
        ("[loads.storm]", "[capacities.storm]", ["belongs under [loads]"]),
        ("[variables]", "format = 2\n[variables]", ["format", "reads format 1"]),
        ("[variables]", '[solver]\nkind = "form"\nsamples = 9\n[variables]', ["samples", "form"]),
        ("[variables]", "[solver]\nsamples = 9\ntarget_cov = 0.1\n[variables]", ["not both"]),
        ("[variables]", "[solver]\nseed = -1\n[variables]", ["solver.seed"]),
        ('"overload"', '"overload"\nyears = 2.5', ["chain_break.years", "whole"]),
        ('"overload"', '"overload"\npreset = "x"', ["chain_break.preset"]),
        ("1.67", '{ distribution = "normal", mean = 2, sd = 1 }', ["variables.fos", "'std'"]),
        ("1.67", '{ distribution = "gauss" }', ["variables.fos.distribution", "normal"]),
        ("1.67", "{ mean = 2, std = 1 }", ["variables.fos", "'distribution'"]),
        ("1.67", "[" * 100 + "]" * 100, ["nested"]),
        ("fos =", "a." * 5000 + "fos =", ["nested"]),
        (
            '"10393 kN"',
            '{ distribution = "normal", mean = "1000 tf", std = 50 }',
            ["mpm_100.std", "could be in tf or in kN"],
        ),
    ],
    ids=lambda value: str(value)[:25],
)
def test_bad_input_exits_2_and_says_where_and_why(cli, tmp_path, old, new, words):
    (tmp_path / "bad.toml").write_text(CHAIN.replace(old, new))
    done = cli("run", "bad.toml")
    assert (done.status, done.out) == (2, "")
    assert all(word in done.err for word in ["bad.toml", *words]), done.err


VALUES = st.sampled_from(
    [0, -1, 1e308, 10**400, "", "x", "1 m", True, [], [{}], ["storm"], {}, {"distribution": 3},
     {"distribution": "normal", "mean": 1, "std": 1}, {"distribution": "beta", "a": 1, "b": "x"}]
)  # fmt: skip
PATHS = st.sampled_from(
    ["variables", "variables.fos", "variables.fos.mean", "loads", "loads.storm", "loads.storm.kind",
     "loads.storm.mpm_100", "capacities.top_chain.segments", "capacities.top_chain.grade",
     "capacities.top_chain.segment_strength", "capacities.top_chain.segment_strength.cov", "title",
     "limit_states.chain_break.load", "limit_states.chain_break.years", "correlations", "solver",
     "correlations.1.rho", "solver.kind", "solver.seed", "solver.samples", "", "..", "format"]
)  # fmt: skip


@given(st.dictionaries(PATHS, VALUES, min_size=1, max_size=2))
@pytest.mark.filterwarnings("error")
def test_any_value_anywhere_gives_a_case_or_a_clear_error(changes):
    try:
        case = mw.Case(CHAIN, changes=changes)
    except mw.InputError as error:
        assert error.cause
    else:
        assert case.changes == changes


def test_units_in_fields_and_distributions():
    in_tonnes = {"distribution": "lognormal", "mean": "1500 te", "std": "75 tonnes"}
    in_kn = {"distribution": "lognormal", "mean": 14709.975, "cov": "5 %"}
    path = "capacities.top_chain.mbl"
    assert beta(CHAIN, **{path: in_tonnes}) == pytest.approx(beta(CHAIN, **{path: in_kn}))


def test_variables_with_units_are_followed_through_formulas():
    variables = 'R = { distribution = "normal", mean = "2 MN", std = "100 kN" }\nA = "1e4 mm2"'
    assert beta(formula_case(f'{variables}\ns = "170 MPa"', "R - s * A")) == pytest.approx(3)
    with pytest.raises(mw.InputError, match=r"units .* do not agree"):
        beta(formula_case(variables, "R - 1700"))


def test_a_variable_with_a_unit_reaches_a_field_in_the_fields_unit():
    text = CHAIN.replace("fos = 1.67", 'fos = 1.67\nT = "10.393 MN"').replace("* 10393", "* T")
    assert beta(text) == pytest.approx(beta(CHAIN))
    assert beta(text, **{"variables.T": 10}) == pytest.approx(
        beta(CHAIN.replace("* 10393", "* 1e4"))
    )


def test_truncation_in_a_case():
    half = 'x = { distribution = "normal", mean = 0, std = 1, lower = 0 }'
    assert beta(formula_case(half, "1.959964 - x")) == pytest.approx(1.644854, abs=1e-5)


def test_changes_reach_into_defaults_and_replace_the_other_spread():
    base = "capacities.top_chain.segment_strength"
    stated = {"distribution": "normal", "mean": 1.07, "std": 0.107}
    assert beta(CHAIN, **{f"{base}.std": 0.107}) == beta(CHAIN, **{base: stated}) < beta(CHAIN)


@pytest.mark.parametrize("path", ["variables.fso", "fos", "loads.strom.mpm_100", "loads.storm.mpm"])
def test_a_misspelt_change_is_refused(path):
    with pytest.raises(mw.InputError, match=path):
        mw.Case(CHAIN).changed({path: 2})


def test_a_change_leaves_the_original_alone_and_a_case_pickles():
    case = mw.Case(LINEAR)
    other = pickle.loads(pickle.dumps(case.changed({"variables.fos": 1.5})))
    betas = [mw.run(each, solver="form")["margin"].beta for each in (case, other)]
    assert betas == pytest.approx(linear_beta([2, 1.5]))


def test_variables_are_correlated_by_path():
    pair = '[[correlations]]\nbetween = ["loads.storm.model_error", "capacities.top_chain.mbl"]'
    mbl = {"capacities.top_chain.mbl": {"distribution": "normal", "mean": 17000, "cov": 0.1}}
    low, high = (beta(f"{CHAIN}\n{pair}\nrho = {rho}", **mbl) for rho in (-0.5, 0.5))
    assert low < beta(CHAIN, **mbl) < high


def test_a_distribution_that_strays_from_its_range_warns():
    wide = {"distribution": "normal", "mean": 0.4, "std": 0.4}
    changes = {"capacities.top_chain.diameter": 160, "capacities.top_chain.corrosion_rate": wide}
    result = mw.run(mw.Case(CHAIN, changes=changes), solver="form")["chain_break"]
    assert any("corrosion_rate should be at least 0" in text for text in result.warnings)


def test_a_comparison_is_no_margin():
    with pytest.raises(mw.InputError, match="comparison"):
        mw.Case(LINEAR.replace("R - S", "R < S"))


def test_a_limit_state_taken_out_of_a_case_keeps_its_correlations():
    case = mw.Case(f'{LINEAR}\n[[correlations]]\nbetween = ["R", "S"]\nrho = 0.5')
    for rho, each in ((0.5, case), (-0.5, case.changed({"correlations.1.rho": -0.5}))):
        state = pickle.loads(pickle.dumps(each.limit_states["margin"]))
        assert mw.solve(state, solver="form").beta == pytest.approx(10 / (6.25 - 6 * rho) ** 0.5)


def chain_of_names(length, order=list, first='{ distribution = "normal", mean = 3, std = 1 }'):
    links = order([f'v{k} = "v{k - 1} + 0"' for k in range(1, length)])
    noise = 'z = { distribution = "normal", mean = 0, std = 1e-9 }'
    return formula_case("\n".join([noise, f"v0 = {first}", *links]), f"v{length - 1} + z")


@pytest.mark.parametrize("order", [list, reversed, sorted])
def test_a_long_chain_of_names_is_refused_in_any_order(order):
    assert beta(chain_of_names(31, order)) == pytest.approx(3)
    for length in (32, 400):
        with pytest.raises(mw.InputError, match="chain of more than 32 names"):
            mw.Case(chain_of_names(length, order))


def test_a_chain_of_fixed_values_that_are_defined_in_order_has_no_limit():
    assert beta(chain_of_names(400, first="3e-9")) == pytest.approx(3, rel=1e-4)


def test_a_list_of_numbers_takes_units_and_names_the_one_at_fault():
    @attrs.frozen
    class Tests:
        loads: tuple = mw.numbers("kN", above=0, doc="Breaking loads")

    text = '[variables]\nn = 3\n[capacities.a]\nkind = "tests"\nloads = [1, "2 MN", "2 * n"]'
    case = mw.Case(text, registry=mw.Registry(components={"tests": Tests}))
    assert case.capacities["a"].loads == (1, 2000, 6)
    with pytest.raises(mw.InputError, match=r"loads\.2: must be above 0"):
        Tests([1, -1])
