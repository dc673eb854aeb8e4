"""Problems of up to 10 variables for the surrogate, with references that use no Moorwise solver.

The solver was developed against DEVELOPMENT, SERIES and BEYOND_REACH. It was not tuned on HELD_OUT;
a problem that prompts a change moves to DEVELOPMENT, and a new one of its kind takes its place.
"""

import functools

import numpy as np
from scipy import optimize, special, stats

import moorwise as mw
from known_problems import (
    PROBLEMS,
    Known,
    Q,
    in_the_plane,
    margin,
    over_normal,
    shared_load,
    standard,
    storms_pf,
    total,
)


def normal(mean, cov):
    return lambda: mw.Normal(mean=mean, std=mean * cov), lambda u: mean * (1 + cov * u)


def lognormal(mean, cov):
    sigma = np.sqrt(np.log1p(cov**2))
    return lambda: mw.Lognormal(
        mean=mean, cov=cov
    ), lambda u: mean * np.exp(sigma * u - sigma**2 / 2)


def gumbel(mean, cov):
    scale = mean * cov * np.sqrt(6) / np.pi
    return (
        lambda: mw.Gumbel(mean=mean, cov=cov),
        lambda u: mean - scale * (np.euler_gamma + np.log(-special.log_ndtr(u))),
    )


def uniform(low, high):
    return lambda: mw.Uniform(lower=low, upper=high), lambda u: low + (high - low) * special.ndtr(u)


def physical(text, **variables):
    """A problem with one way to fail, whose reference is importance sampling in plain numpy."""

    def g(u):
        values = {name: pair[1](x) for (name, pair), x in zip(variables.items(), u.T, strict=True)}
        return eval(text, vars(np) | values)

    @functools.cache
    def reference():
        start = np.zeros(len(variables))
        surface = {"type": "eq", "fun": lambda u: g(u) / abs(g(start))}
        options = {"constraints": surface, "bounds": [(-9, 9)] * len(start)}
        centre = optimize.minimize(lambda u: u @ u, start, method="SLSQP", **options).x
        covariance, rng = 1.5 * np.eye(len(start)), np.random.default_rng(0)
        for count in (100_000, 100_000, 1_000_000):  # The first two rounds shape the density.
            density = stats.multivariate_normal(centre, covariance)
            u = density.rvs(count, rng)
            terms = np.exp(stats.norm.logpdf(u).sum(axis=1) - density.logpdf(u)) * (g(u) <= 0)
            centre = np.average(u, axis=0, weights=terms)
            covariance = np.cov(u.T, aweights=terms) + 0.5 * np.eye(len(start))
        assert terms.std() / 1000 < 0.01 * terms.mean()
        return terms.mean()

    return Known(lambda: margin(text, **{k: v[0]() for k, v in variables.items()}), reference)


def several(prefix, count, variable):
    return {f"{prefix}{k}": variable for k in range(1, count + 1)}


def paraboloid(count, beta, curvature):
    """Curved equally in every direction about the diagonal."""
    along = f"({total(count)} / sqrt({count}))"
    text = f"{beta} - {along} + {curvature / 2} * ({total(count, '{}**2')} - {along}**2)"
    across = stats.chi2(count - 1)
    return standard(text, count, lambda: across.expect(lambda s: Q(beta + curvature / 2 * s)))


def two_planes(count, first, second, scale=1, join="min"):
    """Two independent modes, each over half of the variables."""
    half = count // 2
    a = f"{first} - {total(half)} / sqrt({half})"
    b = f"{scale} * ({second} - {total(count, first=half + 1)} / sqrt({count - half}))"
    both = Q(first) * Q(second)
    pf = Q(first) + Q(second) - both if join == "min" else both
    return standard(f"{join}({a}, {b})", count, lambda: pf)


def least_of(count, *modes):
    """Independent modes, each (form, beta, signed variables), as the least of their margins.

    A form is a function of z that is negative where z is positive.
    """
    terms = []
    for form, beta, variables in modes:
        along = " + ".join(f"{np.sign(k)} * x{abs(k)}" for k in variables)
        terms.append(form.replace("z", f"(({along}) / sqrt({len(variables)}) - {beta})"))
    pf = 1 - np.prod([1 - Q(beta) for _, beta, _ in modes])
    return standard(f"min({', '.join(terms)})", count, lambda: pf)


def utilisation(sigma):
    """The form of 1 - load / capacity, where their ratio is lognormal."""
    return f"1 - exp({sigma} * z)"


def one_load(load_sigmas, parts):
    """A product of lognormal loads on parts in series, each (median strength, its sigmas)."""
    names = iter(f"x{k}" for k in range(1, 99))

    def product(sigmas):
        return f"exp({' + '.join(f'{sigma} * {next(names)}' for sigma in sigmas)})"

    def survives(z):
        load = np.linalg.norm(load_sigmas) * z
        return np.prod([Q((load - np.log(m)) / np.linalg.norm(s)) for m, s in parts], axis=0)

    load = product(load_sigmas)
    strengths = ", ".join(f"{median} * {product(sigmas)}" for median, sigmas in parts)
    count = len(load_sigmas) + sum(len(sigmas) for _, sigmas in parts)
    text = f"1 - {load} / min({strengths})"
    return standard(text, count, lambda: over_normal(lambda z: 1 - survives(z)))


def printed(known, digits):
    """The same margin from a model that prints a load of about 10 to so many digits."""

    def make():
        g = known.make().g

        def function(**values):
            return 10 - float(f"{10 - float(g.expression(values)):.{digits}g}")

        return mw.FunctionLimitState(function, g.variables, vectorised=False)

    return Known(make, known.reference)


def ageing(years, rate, strength):
    def make():
        storm = mw.Yearly(mw.Gumbel(location=0, scale=1))
        variables = {"R": mw.Normal(mean=strength, std=1), "S": storm, "age": mw.Age()}
        return margin(f"R * (1 - {rate} * age) - S", years, **variables)

    left = 1 - rate * np.arange(1, years + 1)
    return Known(
        make, lambda: over_normal(lambda z: -np.expm1(-np.exp(-(strength + z) * left).sum()))
    )


def named(*names):
    return {name: PROBLEMS[name] for name in names}


def truss(limit):
    return physical(
        f"{limit} - (36*P1 + 100*P2 + 140*P3 + 140*P4 + 100*P5 + 36*P6) / (E1 * A1)"
        " - sqrt(8) * (P1 + 3*P2 + 5*P3 + 5*P4 + 3*P5 + P6) / (E2 * A2)",
        **several("E", 2, lognormal(2.1e11, 0.1)),
        A1=lognormal(2e-3, 0.1),
        A2=lognormal(1e-3, 0.1),
        **several("P", 6, gumbel(5e4, 0.15)),
    )


def oscillator(force):
    return physical(
        "3 * r - abs(2 * F / (c1 + c2) * sin(sqrt((c1 + c2) / m) * t / 2))",
        m=normal(1, 0.05), c1=normal(1, 0.1), c2=normal(0.1, 0.1), r=normal(0.5, 0.1),
        F=normal(force, 0.2), t=normal(1, 0.2),
    )  # fmt: skip


_TWO_MODES = {"R1": 2, "S1": 1, "B1": 0, "R2": 2.55, "S2": 1.5, "B2": 0}

DEVELOPMENT = {
    **named("lognormal, beta 9", "mean in failure", "RP22", "RP24", "RP28", "RP35", "RP53"),
    **named("RP25", "RP75", "RP89", "RP111", "four branches", "outside a sphere, 3 variables"),
    **named("series, mixed units", "parallel, mixed units", "three out of five"),
    **named("25 years of storms"),
    "four branches, closer": in_the_plane(
        "min(3 + 0.1 * (x1 - x2)**2 - abs(x1 + x2) / sqrt(2), 6 / sqrt(2) - abs(x1 - x2))"
    ),
    "oscillator": oscillator(1),
    "oscillator, rare": oscillator(0.5),
    "RP8": physical(
        "x1 + 2 * x2 + 2 * x3 + x4 - 5 * x5 - 5 * x6",
        **several("x", 4, lognormal(120, 0.1)), x5=lognormal(50, 0.2), x6=lognormal(40, 0.2),
    ),
    "RP14": physical(
        "x1 - 32 / (pi * x2**3) * sqrt(x3**2 * x4**2 / 16 + x5**2)",
        x1=uniform(70, 80), x2=normal(39, 0.1 / 39), x3=gumbel(1500, 350 / 1500),
        x4=normal(400, 0.1 / 400), x5=normal(250_000, 0.14),
    ),
    "truss": truss(0.12),
    "truss, rare": truss(0.17),
    "fatigue damage": physical(
        "D - 2e7 * (B * S)**4 / K",
        D=lognormal(1, 0.3), B=lognormal(1, 0.3), S=gumbel(10, 0.2), K=lognormal(1e14, 0.6),
    ),
    "fatigue life": physical(
        "K / (S1**3 + (S2 * B)**3) - 20",
        K=lognormal(3e6, 0.5), S1=lognormal(10, 0.15), S2=lognormal(8, 0.3), B=lognormal(1, 0.2),
    ),
    "sum of 10 lognormals": physical(f"16 - {total(10)}", **several("x", 10, lognormal(1, 0.3))),
    "paraboloid, 10 variables": paraboloid(10, 4, 0.15),
    "concave paraboloid, 6 variables": paraboloid(6, 5, -0.1),
    "either of two planes, 6 variables": two_planes(6, 3.5, 3.7),
    "either of two planes, 10 variables": two_planes(10, 4, 4.2),
    "a steep plane behind another": two_planes(4, 4, 3.8, scale=5),
    "both of two planes, 6 variables": two_planes(6, 2, 2.5, join="max"),
    "both ways, 8 variables": standard(f"4 - abs{total(8)} / sqrt(8)", 8, lambda: 2 * Q(4)),
    "any of 4, 4 variables": standard("4 - max(x1, x2, x3, x4)", 4, lambda: 1 - (1 - Q(4)) ** 4),
    "either of two lognormal modes": Known(
        lambda: margin(
            "min(R1 - S1 * B1, R2 - S2 * B2)",
            **{name: mw.Lognormal(mu=mu, sigma=0.15) for name, mu in _TWO_MODES.items()},
        ),
        lambda: 1 - (1 - Q(1 / 0.15 / 3**0.5)) * (1 - Q(1.05 / 0.15 / 3**0.5)),
    ),
    "cantilever, 7 variables": physical(
        "d - 4 * L**3 / (E * w * t) * sqrt((Y / t**2)**2 + (X / w**2)**2)",
        d=lognormal(4.2, 0.05), L=normal(100, 0.01), E=normal(2.9e7, 0.05), w=normal(2.5, 0.03),
        t=normal(3.9, 0.03), X=gumbel(500, 0.12), Y=normal(1000, 0.1),
    ),
    "short column": physical(
        "1 - 4 * M / (b * h**2 * Y) - (P / (b * h * Y))**2",
        M=normal(2000, 0.2), P=gumbel(500, 0.2), Y=lognormal(5, 0.1), b=normal(9, 0.05),
        h=normal(27, 0.05),
    ),
    "two-storey damper": physical(
        "F - 3 * ks * sqrt(pi * S / (4 * zs * (ks / ms)**1.5) * (zp + zs) / 2 * zs"
        " / (zp * zs * ((zp + zs)**2 + (2 * (sqrt(kp / mp) - sqrt(ks / ms))"
        " / (sqrt(kp / mp) + sqrt(ks / ms)))**2) + ms / mp * (zp + zs)**2 / 4)"
        " * (zp * (kp / mp)**1.5 + zs * (ks / ms)**1.5) * sqrt(kp / mp)"
        " / (2 * (zp + zs) * ((sqrt(kp / mp) + sqrt(ks / ms)) / 2)**4))",
        mp=lognormal(1.5, 0.1), ms=lognormal(0.01, 0.1), kp=lognormal(1, 0.2),
        ks=lognormal(0.01, 0.2), zp=lognormal(0.05, 0.4), zs=lognormal(0.02, 0.5),
        F=lognormal(15, 0.1), S=lognormal(100, 0.1),
    ),
    "greater of two storms": Known(
        lambda: margin(
            "R - max(S1, S2)",
            R=mw.Normal(mean=12, std=1),
            **{name: mw.Gumbel(location=0, scale=1) for name in ("S1", "S2")},
        ),
        lambda: storms_pf(2),
    ),
    "any of 3 planes, 9 variables": standard(
        "3.5 - max(x1 + x2 + x3, x4 + x5 + x6, x7 + x8 + x9) / sqrt(3)", 9,
        lambda: 1 - (1 - Q(3.5)) ** 3,
    ),
    "modes in mixed units": standard(
        "min(1000 * (3.5 - x1), 3.7 - (x2 + x3) / sqrt(2))", 3,
        lambda: 1 - (1 - Q(3.5)) * (1 - Q(3.7)),
    ),
    "exponential of a plane": standard(f"1 - exp(3 * ({total(8)} / sqrt(8) - 5))", 8, lambda: Q(5)),
    "saturating": standard(f"1 - 2 / (1 + exp(8 - 2 * {total(5)} / sqrt(5)))", 5, lambda: Q(4)),
    "either of two planes at 1e-7": two_planes(7, 5.2, 5.3, scale=0.5),
    "a steep plane behind another, 10 variables": two_planes(10, 4, 4.2, scale=3),
    "four printed digits": printed(paraboloid(5, 3.5, 0.1), 4),
    "ageing over 20 years": ageing(20, 0.01, 14),
}  # fmt: skip

# In each, a mode that matters is the least only far from the origin.
SERIES = {
    "three utilisations, 8 variables": least_of(
        8, (utilisation(0.15), 3.8, [1, 2, 3]), (utilisation(0.3), 3.8, [4, 5]),
        (utilisation(0.6), 3.8, [6, 7, 8]),
    ),
    "two utilisations, 10 variables": least_of(
        10, (utilisation(0.12), 4.2, [1, -2, 3, 4, -5]), (utilisation(0.5), 4, [-6, 7, 8, -9, 10])
    ),
    "four utilisations, 7 variables": least_of(
        7, (utilisation(0.1), 3.4, [1, -2]), (utilisation(0.2), 3.5, [-3]),
        (utilisation(0.35), 3.3, [4, 5]), (utilisation(0.5), 3.4, [-6, 7]),
    ),
    "three unlike modes, 6 variables": least_of(
        6, ("-0.1 * z", 4.4, [1, 2]), ("exp(-0.3 * z) - 1", 4.5, [-3, 4]),
        (utilisation(0.4), 4.3, [5, -6]),
    ),
    "three planes of unlike slopes, 9 variables": least_of(
        9, ("-z", 3.2, [1, 2, -3, 4]), ("-2 * z", 3.3, [5, -6, -7]), ("-4 * z", 3.1, [-8, 9])
    ),
    "a steep mode among idle variables": least_of(
        10, (utilisation(0.2), 3.6, [1, 2, -3]), (utilisation(0.8), 3.5, [-7, 8])
    ),
    "a steep mode at 1e-6, 5 variables": least_of(
        5, (utilisation(0.1), 4.9, [1, -2]), ("-z", 4.8, [3, -4, 5])
    ),
    "chain, rope and anchor": one_load([0.12, 0.09], [(1.85, [0.05]), (2, [0.1]), (4.2, [0.35])]),
    "chain, rope and anchor, 9 variables": one_load(
        [0.1, 0.08], [(1.7, [0.04, 0.03]), (2.2, [0.12, 0.1]), (5, [0.25, 0.25, 0.2])]
    ),
}  # fmt: skip

BEYOND_REACH = named(
    "staircase", "sign only, 10 variables", "RP110", "RP54", "any of 20", "all of 8",
    "island", "island beside a plane", "thin strip", "seven petals", "RP57", "RP31",
    "inside a sphere", "uniform corner",
)  # fmt: skip

HELD_OUT = {
    "borehole, 8 variables": physical(
        "230 - 2 * pi * Tu * (Hu - Hl) / (log(r / rw)"
        " * (1 + 2 * L * Tu / (log(r / rw) * rw**2 * Kw) + Tu / Tl))",
        rw=normal(0.1, 0.16), r=lognormal(3700, 1.3), Tu=uniform(63070, 115600),
        Hu=uniform(990, 1110), Tl=uniform(63.1, 116), Hl=uniform(700, 820),
        L=uniform(1120, 1680), Kw=uniform(9855, 12045),
    ),
    "roof truss, 6 variables": physical(
        "0.036 - q * l**2 / 2 * (3.81 / (Ac * Ec) + 1.13 / (As * Es))",
        q=normal(2e4, 0.07), l=normal(12, 0.01), As=normal(9.82e-4, 0.06),
        Ac=lognormal(0.04, 0.12), Es=normal(1e11, 0.06), Ec=normal(2e10, 0.06),
    ),
    "mooring tension, 9 variables": physical(
        "R * (1 - 20 * c / 130)**2"
        " - B * (T0 + 1.1 * W**2 + 500 * U**2 + 95 * H**1.4 * (12 / P) * X)",
        R=lognormal(17000, 0.05), c=lognormal(0.4, 0.4), B=normal(1, 0.1), T0=normal(1500, 0.1),
        W=gumbel(28, 0.12), U=lognormal(1, 0.25), H=gumbel(9, 0.13), P=lognormal(13, 0.08),
        X=gumbel(1, 0.08),
    ),
    "anchor under inclined load": physical(
        "1 - (B * T * cos(a) / (H * s))**4 - (B * T * sin(a) / (V * s + W))**3",
        B=lognormal(1, 0.1), T=gumbel(5000, 0.2), a=normal(0.5, 0.1), H=normal(16000, 0.05),
        V=normal(9000, 0.08), s=lognormal(1, 0.15), W=normal(1000, 0.05),
    ),
    "crack growth": physical(
        "2 * (a**-0.5 - c**-0.5) - C * 1e8 * (Y * S * sqrt(pi))**3",
        a=lognormal(0.1, 0.8), c=normal(25, 0.1), C=lognormal(2e-13, 0.5), Y=lognormal(1.1, 0.1),
        S=lognormal(9, 0.2),
    ),
    "column buckling": physical(
        "f - P / A - P * e / W / (1 - P * L**2 / (pi**2 * E * I))",
        f=lognormal(300, 0.08), P=normal(4e5, 0.15), A=normal(5000, 0.04), e=lognormal(20, 0.3),
        W=normal(2e5, 0.04), L=normal(4000, 0.01), E=lognormal(2.1e5, 0.05), I=normal(2e7, 0.05),
    ),
    "slope stability, common failure": physical(
        "(c + (g * 5 - 9.81 * w) * cos(b)**2 * tan(p)) / (g * 5 * sin(b) * cos(b)) - 1",
        c=lognormal(8, 0.3), g=normal(19, 0.05), w=uniform(0, 5), b=normal(0.42, 0.06),
        p=lognormal(0.56, 0.08),
    ),
    "products of 10 lognormals": physical(
        "9 - x1 * x2 * x3 - x4 * x5 / x6 - x7 * x8 * sqrt(x9 * x10)",
        **several("x", 10, lognormal(1, 0.2)),
    ),
    "sum of 8 Gumbels": physical(f"13 - {total(8)}", **several("x", 8, gumbel(1, 0.25))),
    "cubic": in_the_plane("(10 + 5 * x1)**3 + (9.9 + 5 * x2)**3 - 18"),
    "two design points on a parabola": in_the_plane("5 - x2 - 0.5 * (x1 - 0.1)**2"),
    "rippled plane": in_the_plane("4.5 - x1 - 0.3 * x2 + 0.4 * sin(3 * x2)"),
    "three curved modes": in_the_plane(
        "min(4 - x1 + 0.1 * x2**2, exp(0.3 * (4.2 - x2)) - 1, 4.4 + (x1 + x2) / sqrt(2))"
    ),
    "outside a circle off centre": in_the_plane("5 - sqrt((x1 - 0.7)**2 + (x2 + 0.4)**2)"),
    "paraboloid, 7 variables": paraboloid(7, 5, 0.3),
    "a steep plane behind another, 8 variables": two_planes(8, 3.6, 3.4, scale=3),
    "either of two planes at 1e-6": two_planes(8, 4.8, 4.9, scale=2),
    "all of 3": standard("1.8 - min(x1, x2, x3)", 3, lambda: Q(1.8) ** 3),
    "outside a sphere, 5 variables": standard(
        f"5.5 - sqrt{total(5, '{}**2')}", 5, lambda: stats.chi2.sf(5.5**2, 5)
    ),
    "three printed digits": printed(two_planes(4, 3, 3.2), 3),
    "two out of four": shared_load(mw.KOutOfN, [3.2, 3.0, 3.4, 3.1], 0.5, k=2),
    "ageing over 10 years": ageing(10, 0.03, 16),
}  # fmt: skip
