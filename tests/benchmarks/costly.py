"""Measure the surrogate solver, and write the table in docs/costly-models.md.

    python tests/benchmarks/costly.py [--seeds N] [--development]

Each run is printed as it ends. The problems and their references are in blind_problems.py and
costly_problems.py.
"""

import argparse
import re
import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parents[1]))

from blind_problems import BLIND
from costly_problems import BEYOND_REACH, DEVELOPMENT, HELD_OUT, SERIES

import moorwise as mw
from moorwise_surrogate import Surrogate

PAGE = Path(__file__).parents[2] / "docs" / "costly-models.md"
# The title, the problems, the budget, and the seeds for each one that --seeds asks for.
ROWS = [
    ("Blind", BLIND, 100, 4),
    ("Held out", HELD_OUT, 100, 2),
    ("Held out", HELD_OUT, 30, 1),
    ("Hidden modes", SERIES, 100, 4),
    ("Beyond its reach", BEYOND_REACH, 100, 1),
]
FIRST_SEED = 100  # Lower ones were used in tuning.


class Outcome(NamedTuple):
    name: str
    close: bool
    covered: bool
    doubted: bool
    seconds: float

    @property
    def silently_wrong(self):
        return not (self.close or self.doubted)


def measure(name, problem, budget, seed):
    exact, start = problem.reference(), time.process_time()
    try:
        result = mw.solve(problem.make(), solver=Surrogate(max_evaluations=budget), seed=seed)
    except mw.SolverError as error:
        print(f"{name}: {error}", flush=True)
        return Outcome(name, False, False, True, time.process_time() - start)
    ratio, lower, upper = (value / exact for value in (result.pf, *result.interval))
    doubted, seconds = bool(result.doubts), time.process_time() - start
    print(
        f"{name:44} Pf {exact:7.1e}  ratio {ratio:4.2f} ({lower:4.2f} to {upper:4.2f})  "
        f"{result.evaluations:3} evaluations  {seconds:3.1f} s  {'doubted' * doubted}",
        flush=True,
    )
    return Outcome(name, abs(ratio - 1) <= 0.1, lower <= 1 <= upper, doubted, seconds)


def table(rows, seeds):
    lines = [
        "| Problems | Budget | Runs | Within 10% | Interval holds | Doubted "
        "| Over 10% out, undoubted | Median CPU |",
        "|---|--:|--:|--:|--:|--:|--:|--:|",
    ]
    misses = []
    for title, problems, budget, repeats in rows:
        runs = [
            measure(name, problem, budget, FIRST_SEED + seed)
            for name, problem in problems.items()
            for seed in range(repeats * seeds)
        ]
        columns = ("close", "covered", "doubted", "silently_wrong")
        counts = " | ".join(str(sum(getattr(run, column) for run in runs)) for column in columns)
        seconds = statistics.median(run.seconds for run in runs)
        lines.append(
            f"| {title} ({len(problems)}) | {budget} | {len(runs)} | {counts} | {seconds:.1f} s |"
        )
        if silent := dict.fromkeys(run.name for run in runs if run.silently_wrong):
            misses.append(f"- {title}, at {budget}, out and undoubted: {'; '.join(silent)}.")
    return "\n".join([*lines, "", *misses]).rstrip()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--development", action="store_true", help="add the problems tuned on")
    options = parser.parse_args()
    tuned_on = [("Development", DEVELOPMENT, 100, 1)] if options.development else []
    measured = table(ROWS + tuned_on, options.seeds)
    between = r"(?s)(?<=<!-- accuracy -->\n).*(?=<!-- end of accuracy -->)"
    PAGE.write_text(re.sub(between, lambda _: f"{measured}\n", PAGE.read_text("utf-8")), "utf-8")
    print(measured)
