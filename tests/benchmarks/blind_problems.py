"""Offshore and structural problems of 2 to 10 variables, chosen without running any solver on them.

The equations and numbers are made up, and are not for design. No reference uses a Moorwise solver.
"""

import functools

import numpy as np
from costly_problems import gumbel, lognormal, normal, physical, uniform
from scipy import optimize, special, stats

import moorwise as mw
from known_problems import Known, Q, margin


def weibull(shape, scale):
    return (
        lambda: mw.Weibull(shape=shape, scale=scale),
        lambda u: scale * (-special.log_ndtr(-u)) ** (1 / shape),
    )


def _values(variables, u):
    return {name: pair[1](x) for (name, pair), x in zip(variables.items(), u.T, strict=True)}


def _design_point(g, count):
    start = np.zeros(count)
    surface = {"type": "eq", "fun": lambda u: g(u) / abs(g(start))}
    options = {"constraints": surface, "bounds": [(-9, 9)] * count}
    return optimize.minimize(lambda u: u @ u, start, method="SLSQP", **options).x


def any_of(*modes, **variables):
    """Several ways to fail, whose reference samples a mixture about every mode's design point."""

    def g(text, u):
        return eval(text, vars(np) | _values(variables, u))

    @functools.cache
    def reference():
        centres = [_design_point(functools.partial(g, text), len(variables)) for text in modes]
        densities = [stats.multivariate_normal(centre, 1.5) for centre in centres]
        z = special.ndtri(stats.qmc.Sobol(len(variables), seed=0, bits=52).random(2**19))
        u = np.vstack([centre + 1.5**0.5 * z for centre in centres])
        u, count = u[np.min([g(text, u) for text in modes], axis=0) <= 0], len(u)
        mixture = np.mean([density.pdf(u) for density in densities], axis=0)
        terms = stats.multivariate_normal(np.zeros(len(variables))).pdf(u) / mixture
        assert (terms @ terms / terms.sum() ** 2 - 1 / count) ** 0.5 < 0.01
        return terms.sum() / count

    text = f"min({', '.join(modes)})"
    return Known(lambda: margin(text, **{k: v[0]() for k, v in variables.items()}), reference)


def over_years(text, years, yearly, **variables):
    """A margin that falls as the variable named `yearly` rises.

    Given the other variables, bisection finds the load that fails each year, and so the Pf.
    The reference averages that over Sobol points.
    """
    others = {name: pair for name, pair in variables.items() if name != yearly}

    def make():
        made = {name: pair[0]() for name, pair in variables.items()}
        return margin(text, years, **made | {yearly: mw.Yearly(made[yearly]), "age": mw.Age()})

    def given(u):
        names = vars(np) | _values(others, u) | {"age": np.arange(1, years + 1)[:, None]}
        level = np.zeros((years, len(u)))
        for step in 4.5 / 2 ** np.arange(16):
            safe = eval(text, names | {yearly: variables[yearly][1](level)}) > 0
            level += np.where(safe, step, -step)
        return 1 - np.prod(Q(-level), axis=0)

    @functools.cache
    def reference():
        centre, sobol = np.zeros(len(others)), stats.qmc.Sobol(len(others), seed=0)
        for count in (2**12, 2**15):  # The first round centres the density.
            z = special.ndtri(sobol.reset().random(count))
            u = centre + 1.3 * z
            terms = given(u) * np.prod(1.3 * np.exp((z**2 - u**2) / 2), axis=1)
            centre = np.average(u, axis=0, weights=terms)
        return terms.mean()

    return Known(make, reference)


# Parts that a margin uses more than once.
_ELASTIC_COLLAPSE = "(2.2 * E * (t / 610)**3)"
_PLASTIC_COLLAPSE = "(2 * a * fy * t / 610)"
_DRAG = "(0.33 * (Uw + Uc)**2)"
_LINE_TENSION = "B * (T0 + 45 * H**1.8 + 650 * U**2)"
_BASE_SHEAR = "(B * 0.09 * H**2)"
_JACKET_SHEAR = "(B * 0.02 * (H + 4 * U)**2.1 + 0.0016 * V**2)"

BLIND = {
    # One way to fail. The unit of the margin is given above each.
    # degrees
    "riser flex joint angle": physical(
        "9 - 0.11 * x - 1.6 * U**2 / (1 + 0.004 * x)",
        x=gumbel(22, 0.22), U=weibull(2.2, 0.7),
    ),
    # mm
    "dent from a dropped object": physical(
        "150 - 800 * (m * v**2 / (7800 * fy))**(2 / 3)",
        m=uniform(1500, 9000), v=lognormal(3.6, 0.22), fy=normal(460, 0.05),
    ),
    # kN
    "catenary tension at an offset": physical(
        "R - 350 * w - H0 * (1 + x / 55 + (x / 42)**3)",
        R=lognormal(17500, 0.07), w=normal(2.9, 0.03), H0=normal(1150, 0.08), x=gumbel(34, 0.16),
    ),
    # years
    "creep of an HMPE rope": physical(
        "e / (A * (T / 20)**4.2 * exp(13000 * (1 / 293 - 1 / (273 + C)))) - 20",
        e=normal(12, 0.1), A=lognormal(0.09, 0.35), T=lognormal(19, 0.1), C=uniform(12, 26),
    ),
    # m
    "air gap": physical(
        "24 - tide - surge - a * r * H * (1 + 2.4 * r * H / 156)",
        tide=uniform(-1.2, 1.2), surge=weibull(1.8, 0.5), a=normal(1.1, 0.05),
        r=gumbel(0.92, 0.08), H=gumbel(9, 0.11),
    ),
    # MN
    "spudcan bearing on sand": physical(
        "B * 0.65 * g * 1.5 * (exp(pi * tan(p * pi / 180)) * tan(pi / 4 + p * pi / 360)**2 - 1)"
        " * tan(p * pi / 180) - W - V",
        B=lognormal(1, 0.12), g=normal(9.5, 0.05), p=normal(34, 0.05), W=normal(52, 0.04),
        V=gumbel(20, 0.3),
    ),
    # MN m
    "dynamic amplification of a monopile": physical(
        "M - Mw - 7 * H**1.3 / sqrt((1 - (Tn / T)**2)**2 + (2 * z * Tn / T)**2)",
        M=lognormal(520, 0.08), Mw=normal(130, 0.12), H=weibull(5, 6.5), Tn=lognormal(3.8, 0.06),
        T=uniform(5.5, 9.5), z=lognormal(0.03, 0.4),
    ),
    # kN
    "sling in the splash zone": physical(
        "R - 8.5 * m - (vc + 0.9 * H) * sqrt(k * (m + A))",
        R=normal(8200, 0.07), m=normal(140, 0.03), vc=uniform(0.2, 0.6), H=weibull(3.5, 1.9),
        k=lognormal(3200, 0.2), A=lognormal(260, 0.25),
    ),
    # Miner's sum
    "vortex-induced fatigue of a free span": physical(
        "D - 3e6 * f * (S * (L / 40)**-2 / (1 + exp(-3 * (U / (0.4 * f * (40 / L)**2) - 3.2))))**3"
        " / 10**logK",
        D=lognormal(1, 0.3), f=normal(0.9, 0.06), S=lognormal(75, 0.2), L=uniform(34, 44),
        U=weibull(4, 0.85), logK=normal(12.4, 0.016),
    ),
    # MPa
    "collapse of a deepwater pipe": physical(
        f"B * {_ELASTIC_COLLAPSE} * {_PLASTIC_COLLAPSE}"
        f" / sqrt({_ELASTIC_COLLAPSE}**2 + {_PLASTIC_COLLAPSE}**2"
        f" + 2 * o * 610 / t * {_ELASTIC_COLLAPSE} * {_PLASTIC_COLLAPSE}) - 0.01005 * d",
        B=normal(1, 0.05), E=normal(207000, 0.025), t=normal(30, 0.025), a=uniform(0.85, 1),
        fy=lognormal(485, 0.045), o=lognormal(0.008, 0.45), d=normal(1900, 0.01),
    ),
    # MPa
    "burst of a corroded pipe": physical(
        "B * 2 * t * fu / (D - t) * (1 - d / t)"
        " / (1 - d / t / sqrt(1 + 0.31 * L**2 / (D * t))) - p",
        B=normal(1.05, 0.08), t=normal(19, 0.03), fu=lognormal(570, 0.04), D=normal(508, 0.003),
        d=weibull(4, 7), L=lognormal(260, 0.4), p=gumbel(20, 0.04),
    ),
    # kN/m
    "upheaval buckling": physical(
        "1.1 + g * c * 0.35 * (1 + f * c / 0.35)"
        " - B * d * (22 * T + 50 * p)**2 / 330000",
        g=normal(9, 0.06), c=normal(1.5, 0.1), f=uniform(0.3, 0.7), B=lognormal(1, 0.1),
        d=weibull(2.2, 0.35), T=normal(65, 0.06), p=gumbel(14, 0.05),
    ),
    # MPa
    "buckling of a plate under combined stress": physical(
        "B * fy * (2 / (800 / t * sqrt(fy / E)) - 1 / (800 / t * sqrt(fy / E))**2) * (1 - 0.04 * w)"
        " - sqrt((s + v)**2 + 3 * q**2)",
        B=normal(1, 0.06), fy=lognormal(380, 0.06), t=normal(18, 0.03), E=normal(206000, 0.03),
        w=weibull(2, 2.5), s=normal(55, 0.25), v=gumbel(85, 0.14), q=lognormal(28, 0.25),
    ),
    # m
    "catenary lifting at the anchor": physical(
        "L - sqrt(h**2 + 2 * h * (H0 + Cw * V**2 + 420 * U**2 + 14 * H**2) / w)",
        L=normal(900, 0.005), h=normal(140, 0.01), H0=normal(700, 0.1), Cw=lognormal(0.9, 0.12),
        V=weibull(8, 31), U=lognormal(0.8, 0.25), H=gumbel(7.5, 0.15), w=normal(2.2, 0.03),
    ),
    # kN
    "mudmat under eccentric load": physical(
        "B * (5.14 * s + 2.2 * k) * 10 * (10 - 2 * (e + z * H / V))"
        " * exp(-0.45 * (H / (100 * s))**1.5) - V - P",
        B=normal(1, 0.08), s=lognormal(7, 0.18), k=lognormal(1.4, 0.25), e=uniform(0, 0.6),
        z=normal(2.5, 0.08), H=gumbel(130, 0.25), V=normal(1400, 0.05), P=weibull(2, 150),
    ),
    # Miner's sum
    "chain fatigue with mean load and corrosion": physical(
        "D - (1.2e8 * (Bw * Sw)**3 + 6e6 * (Bl * Sl)**3) / (1 - c / 120)**6"
        " / 10**(logK - 0.035 * (T - 20))",
        D=lognormal(1, 0.3), Bw=normal(1, 0.1), Sw=lognormal(3.6, 0.12), Bl=lognormal(1, 0.25),
        Sl=weibull(6, 9), c=uniform(2, 9), logK=normal(11.3, 0.018), T=normal(16, 0.12),
    ),
    # Utilisation
    "tubular joint interaction": physical(
        "1 - (P0 + 9 * H**2) / (Ba * 0.02 * fy * t**2)"
        " - (Mi * H**2 / (Bm * 0.008 * fy * t**2))**2 - Mo * H**2 / (Bm * 0.006 * fy * t**2) * k",
        P0=normal(900, 0.12), H=gumbel(12, 0.11), Ba=lognormal(1.1, 0.12), fy=lognormal(390, 0.06),
        t=normal(40, 0.025), Mi=lognormal(4, 0.18), Bm=lognormal(1.15, 0.12),
        Mo=lognormal(1.6, 0.25), k=uniform(0.8, 1.2),
    ),
    # kN
    "uplift of a suction anchor": physical(
        "W + B * (a * pi * 5 * L * (s + k * L / 2) + N * 19.6 * (s + k * L))"
        " - T * sin(b * pi / 180)",
        W=normal(900, 0.04), B=normal(1, 0.08), a=uniform(0.5, 0.85), L=normal(20, 0.02),
        s=weibull(2.5, 4), k=lognormal(1.5, 0.16), N=normal(8.5, 0.1), T=gumbel(5600, 0.18),
        b=normal(40, 0.09),
    ),
    # kN/m
    "on-bottom stability of a pipeline": physical(
        f"mu * (w - Cl * {_DRAG}) + 2 * g * z**1.5 - B * (Cd * {_DRAG} + 2.2 * Uw / T)",
        mu=lognormal(0.6, 0.12), w=normal(2.75, 0.04), Cl=normal(0.9, 0.1), Uw=gumbel(0.85, 0.17),
        Uc=weibull(2.5, 0.35), g=normal(9, 0.06), z=lognormal(0.05, 0.35), B=normal(1, 0.08),
        Cd=lognormal(1, 0.15), T=uniform(10, 15),
    ),
    # MN
    "driven pile in layered soil": physical(
        "B * 6.7e-3 * (0.5 * 18 * sqrt(s1 * 9 * g) + 22 * K * 29 * g * tan(d * pi / 180)"
        " + 0.5 * 25 * sqrt(s2 * 52 * g)) + 0.032 * s3 - G - C * 0.022 * H**2.1",
        B=lognormal(1, 0.13), s1=lognormal(45, 0.25), g=normal(9, 0.05), K=uniform(0.6, 1),
        d=normal(27, 0.08), s2=lognormal(180, 0.2), s3=weibull(5, 260), G=normal(15, 0.07),
        C=lognormal(1, 0.18), H=gumbel(17, 0.12),
    ),
    # Two or three ways to fail.
    # Utilisation
    "deck beam in bending or shear": any_of(
        "1 - (3 * P + 18 * q) / (7.5 * fy)",
        "1 - (0.8 * P + 6 * q) / V",
        P=gumbel(260, 0.22), q=normal(35, 0.12), fy=lognormal(380, 0.07), V=normal(900, 0.1),
    ),
    # m
    "riser stroke, up or down": any_of(
        "4 - tide - 0.3 * r * H - 0.012 * T + x**2 / 2400",
        "5 + tide - 0.3 * r * H + 0.012 * T - x**2 / 1200",
        tide=uniform(-0.9, 0.9), r=lognormal(0.7, 0.12), H=gumbel(7.5, 0.15), T=normal(45, 0.14),
        x=weibull(2.4, 30),
    ),
    # kN
    "either of two lines, by heading": any_of(
        "R1 - T0 - F * cos((a - 30) * pi / 180) * (1 + F / 20000)",
        "R2 - T0 - F * cos((a + 30) * pi / 180) * (1 + F / 20000)",
        R1=lognormal(13500, 0.08), R2=lognormal(13000, 0.08), T0=normal(1400, 0.1),
        F=gumbel(3200, 0.22), a=uniform(-45, 55),
    ),
    # MN
    "tendon, broken or slack": any_of(
        "R - T0 - 1.3 * level - B * 0.12 * H**1.5 - 0.0035 * x**2",
        "T0 + 1.3 * level - B * 0.15 * H**1.5 + 0.0015 * x**2",
        R=lognormal(59, 0.06), T0=normal(23, 0.06), level=uniform(-1.2, 1.5), B=normal(1, 0.1),
        H=gumbel(11, 0.13), x=weibull(4, 42),
    ),
    # Factor of safety, less 1
    "gravity base: sliding, overturning or bearing": any_of(
        f"(W - 0.6 * H) * tan(p * pi / 180) / {_BASE_SHEAR} - 1",
        f"11 * (W - 0.6 * H) / (z * {_BASE_SHEAR} + M) - 1",
        f"0.7 * q / (W + (z * {_BASE_SHEAR} + M) / 5) - 1",
        W=normal(95, 0.05), H=gumbel(12, 0.12), p=normal(30, 0.08), B=lognormal(1, 0.14),
        z=uniform(16, 22), M=weibull(5, 170), q=lognormal(600, 0.2),
    ),
    # kN
    "chain, rope or anchor": any_of(
        f"Rc - {_LINE_TENSION}",
        f"Rr - 0.95 * {_LINE_TENSION}",
        f"Ba * 9800 * s**0.9 - 0.8 * {_LINE_TENSION}",
        Rc=lognormal(15000, 0.05), Rr=weibull(16, 16500), Ba=lognormal(1.25, 0.15),
        s=normal(1.3, 0.1), B=normal(1, 0.08), T0=normal(1800, 0.08), H=gumbel(9, 0.12),
        U=weibull(2.5, 0.9),
    ),
    # MN
    "jacket: brace, leg or pile": any_of(
        f"Bb * 0.1 * fy / sqrt(1 + (k * sqrt(fy / 355))**4) - {_JACKET_SHEAR}",
        f"0.095 * fl * (1 - (G / (0.5 * fl))**2) - {_JACKET_SHEAR}",
        f"0.5 * (P - G / 4) - {_JACKET_SHEAR}",
        Bb=normal(1, 0.08), fy=lognormal(390, 0.06), k=uniform(0.7, 1), fl=lognormal(380, 0.07),
        G=normal(70, 0.08), P=lognormal(95, 0.17), B=lognormal(1, 0.15), H=gumbel(16, 0.11),
        U=weibull(2.5, 0.6), V=gumbel(30, 0.12),
    ),
    # A yearly load on something that ages.
    # MN m
    "monopile with growing scour, 15 years": over_years(
        "M * (1 - S * (1 - exp(-age / 5)) / 32)**2.5 - B * (110 + 1.5 * H**1.9)", 15, "H",
        M=lognormal(900, 0.14), S=uniform(2, 8), B=normal(1, 0.08), H=weibull(7, 12.5),
    ),
    # kN
    "corroding chain, 20 years": over_years(
        "R * (1 - c * age / 125)**2 - B * (T0 + 42 * H**1.9)", 20, "H",
        R=lognormal(17000, 0.06), c=weibull(2.5, 0.5), B=lognormal(1, 0.1), T0=normal(1700, 0.1),
        H=gumbel(8.5, 0.11),
    ),
    # GN m
    "hull girder after the coating fails, 25 years": over_years(
        "Br * 0.05 * fy * (1 - c * log(1 + exp(age - tc)))**1.4 - Ms - Bw * Mw * (1 + 0.02 * Mw)",
        25, "Mw",
        Br=normal(1.05, 0.08), fy=lognormal(350, 0.06), c=lognormal(0.004, 0.4), tc=uniform(5, 15),
        Ms=normal(3.2, 0.2), Bw=normal(1, 0.1), Mw=gumbel(4.8, 0.11),
    ),
}  # fmt: skip
