"""Moorwise beside its peers on the same problems. Needs the extra `peers`.

    python tests/benchmarks/speed.py [--write | PART...]

The parts are sweep, form, mcs, rainflow, large, commands and memory. `--write` runs them all, and
puts the results into docs/performance.md.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import platform
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

import numpy as np
import openturns as ot
import pystra

import moorwise
from moorwise_mcs import MonteCarlo

sys.path.insert(0, str(Path(__file__).parents[1]))
import rainflow_speed
from doc_tables import row, table, write_section
from speed_problems import PROBLEMS

from hidden_problems import LARGE, weakest_link
from known_problems import Known, storms, storms_pf

VARIANTS = 10_000
CORES = 2
DRAWS, PEER_DRAWS = 10_000_000, 500_000
MEMORY_DRAWS = 100_000_000


def best_time(work, repeats=5):
    """The least of several timings after a first run, and what the work returns."""
    outcome, seconds = work(), []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), outcome


def turn_about(ours, theirs, turns=10):
    """The best of two timers, run alternately so that a busy moment falls on both."""
    timings = [(ours(), theirs()) for _ in range(turns)]
    return [min(each, key=lambda timing: timing[0]) for each in zip(*timings, strict=True)]


def event(problem, scale=1.0):
    margin = ot.SymbolicFunction([*problem.variables, "scale"], ["g"], problem.script)
    margin = ot.ParametricFunction(margin, [len(problem.variables)], [scale])
    joint = ot.RandomVector(ot.JointDistribution(list(problem.variables.values())))
    return ot.ThresholdEvent(ot.CompositeRandomVector(margin, joint), ot.LessOrEqual(), 0.0)


def peer_form(problem, scale=1.0):
    """Seconds and β by the quickest of OpenTURNS' searches that converge; building is not timed."""
    failure, timings = event(problem, scale), []
    for optimiser in (ot.AbdoRackwitz, ot.SQP, ot.Cobyla):

        def solve(optimiser=optimiser):
            search = optimiser()
            search.setMaximumCallsNumber(10_000)
            search.setStartingPoint(failure.getAntecedent().getDistribution().getMean())
            form = ot.FORM(search, failure)
            form.run()
            return form.getResult().getGeneralisedReliabilityIndex()

        try:
            timings.append(best_time(solve))
        except (RuntimeError, TypeError):
            continue
    return min(timings)


def agreed(ours, theirs, tolerance):
    if not abs(ours - theirs) <= tolerance:
        raise SystemExit(f"the answers differ: {ours} and {theirs}")


def sweep():
    scales = np.linspace(0.9, 1.1, VARIANTS)
    for name, problem in PROBLEMS.items():
        vary = {"variables.scale": scales}
        seconds, table = best_time(
            lambda p=problem, v=vary: moorwise.sweep(p.case, v, solver="form"), 3
        )
        theirs = []
        for k in range(0, VARIANTS, 2499):
            taken, beta = peer_form(problem, scales[k])
            # The pile has a design point for each mode. Either tool may find either; ours warns.
            agreed(table["beta"][k], beta, 0.05 if table["warnings"][k] else 2e-3)
            theirs.append(taken)
        yield (
            f"FORM sweep, {name}",
            seconds / VARIANTS * 1e6,
            np.mean(theirs) * 1e6,
            "µs a solve",
            100,
        )


def form():
    for name, problem in PROBLEMS.items():
        (seconds, results), (theirs, beta) = turn_about(
            lambda p=problem: best_time(lambda: moorwise.run(p.case)),
            lambda p=problem: peer_form(p),
        )
        agreed(results["margin"].beta, beta, 2e-3)
        yield f"One FORM solve, {name}", seconds * 1e3, theirs * 1e3, "ms", 1
    yield against_pystra()


def against_pystra():
    problem = PROBLEMS["RP8"]

    def peer():
        model = pystra.StochasticModel()
        for name, variable in problem.variables.items():
            moments = variable.getMean()[0], variable.getStandardDeviation()[0]
            model.addVariable(pystra.Lognormal(name, *moments))
        margin = pystra.LimitState(
            lambda x1, x2, x3, x4, x5, x6: x1 + 2 * (x2 + x3) + x4 - 5 * (x5 + x6)
        )
        analysis = pystra.Form(stochastic_model=model, limit_state=margin)
        analysis.run()
        return analysis.getBeta()

    (seconds, results), (theirs, beta) = (
        best_time(lambda: moorwise.run(problem.case), 50),
        best_time(peer),
    )
    agreed(results["margin"].beta, beta, 2e-3)
    return "One FORM solve, RP8, against Pystra", seconds * 1e3, theirs * 1e3, "ms", 1


def mcs():
    for name in PROBLEMS:
        yield f"Monte Carlo, {name}", *monte_carlo(name, CORES), 4 if name == "RP14" else 3
    yield "Monte Carlo, RP14, one thread each", *monte_carlo("RP14", 1), None


def monte_carlo(name, threads):
    """Our time for a sample and the peer's, with so many threads on each side."""
    problem = PROBLEMS[name]
    ot.TBB.SetThreadsNumber(threads)

    def peer():
        sampler = ot.ProbabilitySimulationAlgorithm(event(problem), ot.MonteCarloExperiment())
        sampler.setBlockSize(20_000)
        sampler.setMaximumOuterSampling(PEER_DRAWS // 20_000)
        sampler.setMaximumCoefficientOfVariation(0)
        sampler.run()
        return sampler.getResult().getProbabilityEstimate()

    with ThreadPoolExecutor(threads) as pool:
        how = {"solver": MonteCarlo(samples=DRAWS), "executor": pool}
        (seconds, results), (theirs, pf) = turn_about(
            lambda: best_time(lambda: moorwise.run(problem.case, **how), 1),
            lambda: best_time(peer, 1),
            turns=5,
        )
    agreed(results["margin"].pf, pf, 5 * (results["margin"].pf / PEER_DRAWS) ** 0.5)
    return seconds / DRAWS * 1e9, theirs / PEER_DRAWS * 1e9, "ns a sample"


def rainflow():
    for work, ours, theirs in rainflow_speed.rows():
        yield work, ours * 1e3, theirs * 1e3, "ms", 1


def command(*arguments, folder):
    """The seconds that a command takes."""
    run = [sys.executable, "-m", "moorwise", *arguments]
    # An installed package has its bytecode, which a checkout may lack.
    compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(Path(folder, "bytecode"))}
    start = time.perf_counter()
    subprocess.run(run, cwd=folder, env=os.environ | compiled, check=True, capture_output=True)
    return time.perf_counter() - start


def large():
    """One solve of each with `auto`, and some at a tenth of the size to show how time grows."""
    problems = [
        *((name, known, 10 if "999" in name else 5) for name, known in LARGE.items()),
        ("weakest of 30 links", weakest_link(30), None),
        *(
            (f"{n} years of storms", Known(lambda n=n: storms(n), lambda n=n: storms_pf(n)), None)
            for n in (10, 100)
        ),
    ]
    moorwise.solve(storms(2))  # The imports are not timed.
    for name, known, target in problems:
        state, start = known.make(), time.perf_counter()
        pf = moorwise.solve(state).pf
        seconds = time.perf_counter() - start
        agreed(pf / known.reference(), 1, 0.1)
        yield name[0].upper() + name[1:], seconds, "s", target


def commands():
    targets = {
        "--help": 0.3,
        "run chain.toml": 1.5,
        "run mooring-line.toml": 2,
        "run mooring-line.toml --workers 1": None,
        "life mooring-line.toml --limit-state line": 2,
        "life mooring-line.toml": None,
    }
    with tempfile.TemporaryDirectory() as folder:
        for example in ("chain", "mooring-line"):
            command("example", example, folder=folder)
        # Turn about, so that a busy moment on the machine does not fall on one command alone.
        turns = [[command(*words.split(), folder=folder) for words in targets] for _ in range(8)]
    for (words, target), seconds in zip(targets.items(), np.min(turns, axis=0), strict=True):
        yield f"`moorwise {words}`", seconds, "s", target


def memory():
    """Peak resident memory, as Linux reports it for the process itself."""
    script = (
        "import moorwise, sys; from moorwise_mcs import MonteCarlo; "
        f"moorwise.run(moorwise.Case(sys.argv[1]), solver=MonteCarlo(samples={MEMORY_DRAWS})); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    kilobytes = subprocess.check_output([sys.executable, "-c", script, PROBLEMS["RP8"].case.text])
    yield f"{MEMORY_DRAWS:,} Monte Carlo samples, RP8", int(kilobytes) / 1000, "MB", 500


def peer_row(work, ours, theirs, unit, target):
    is_met = target is None or theirs / ours >= target
    verdict = f"{target or ''}" if is_met else f"**{target}, missed**"
    return row(work, unit, f"{ours:.3g}", f"{theirs:.4g}", f"{theirs / ours:.3g}", verdict)


def own_row(work, ours, unit, target):
    verdict = "" if target is None else f"{target}" if ours <= target else f"**{target}, missed**"
    return row(work, unit, f"{ours:.3g}", verdict)


def machine():
    with Path("/proc/cpuinfo").open() as lines:
        processor = next(line for line in lines if "model name" in line).split(":")[1].strip()
    packages = ("numpy", "scipy", "openturns", "pystra", "typhoon-rainflow")
    return (
        f"Measured on {os.cpu_count()} cores ({processor}) with Python "
        f"{platform.python_version()},\n{', '.join(f'{p} {version(p)}' for p in packages)}."
    )


TABLES = (
    (
        ("Work", "Unit", "Moorwise", "Peer", "Peer over Moorwise", "Target"),
        peer_row,
        (sweep, form, mcs, rainflow),
    ),
    (("Work", "Unit", "Moorwise", "Target"), own_row, (large, commands, memory)),
)


def main():
    ot.Log.Show(ot.Log.NONE)
    named = [word for word in sys.argv[1:] if word != "--write"]
    tables = []
    for headings, as_row, parts in TABLES:
        print(f"\n{table(headings, [], 2)}")
        rows = []
        for part in parts:
            for measured in part() if part.__name__ in named or not named else ():
                rows.append(as_row(*measured))
                print(rows[-1], flush=True)
        tables.append(table(headings, rows, 2))
    if sys.argv[1:] == ["--write"]:
        write_section("performance.md", "speed", "\n\n".join([machine(), *tables]))


if __name__ == "__main__":
    main()
