"""Do the intervals hold on made-up projects, and how often does the gate pass one that it should not?

Usage: python benchmarks/simulation.py [PROJECTS]

Each project is written as two tables and given to `check`. Only the first truth is a curve of one piece
with the product's; the rest are there to break its assumptions. Then come projects with a git history before
their test phase, which are assessed by both together, and by each alone.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bugsleft

MODULES = 20
PERIODS = 40
CONFIDENCE = 0.9
# Of the projects with a history: modules, lines in a function, and the first commit's day since 1970.
LIVING_MODULES, LINES, FIRST_DAY = 12, 10, 16_000
# Fixes a year to a line of 7 operators and operands at the age of one year, as measured in real projects.
USUAL_RATE = 0.01


def equal(random, faults):
    return random.exponential(size=faults)


def gamma_rates(shape):
    return lambda random, faults: equal(random, faults) / random.gamma(shape, 1 / shape, faults)


def lognormal_rates(spread):
    return lambda random, faults: equal(random, faults) / random.lognormal(-(spread**2) / 4, spread, faults)


def slow_start(random, faults):
    return random.gamma(3, 1 / 3, faults)


class Truth(NamedTuple):
    """`lives` draws the testing that each fault takes to find, about 1 on average.

    `batch` is the mean number found together. With `effort`, the last period has that many times the first's.
    """

    lives: object = equal
    batch: float = 1.0
    effort: float | None = None


TRUTHS = {
    "equal faults": Truth(),
    "gamma rates, shape 1": Truth(gamma_rates(1)),
    "gamma rates, shape 0.5": Truth(gamma_rates(0.5)),
    "log-normal rates, sigma 1": Truth(lognormal_rates(1)),
    "log-normal rates, sigma 2": Truth(lognormal_rates(2)),
    "S-shaped start": Truth(slow_start),
    "batches of four": Truth(batch=4),
    "effort falls tenfold": Truth(effort=0.1),
    "effort rises tenfold": Truth(effort=10),
}
AFTER_A_HISTORY = "equal faults", "gamma rates, shape 1", "log-normal rates, sigma 2", "S-shaped start"


def made_up(random, truth):
    """Each module's volume; then each fault's module, and when it is found. Testing ends at time 1."""
    volumes = random.lognormal(np.log(20_000), 0.9, MODULES)
    # E0 is 3000 give or take a factor of two, and modules of one size differ.
    faults = random.poisson(random.gamma(2, volumes / 3000 / 2) * random.lognormal(0, 0.7))
    modules = random.permutation(np.repeat(np.arange(MODULES), faults))
    batch = np.cumsum(random.random(modules.size) < 1 / truth.batch)
    testing = np.exp(random.uniform(np.log(0.7), np.log(5)))
    return volumes, modules, truth.lives(random, modules.size + 1)[batch] / testing


def failure_table(truth, modules, times):
    if truth.effort is None:
        rows = [f"{time:.9f},1,m{module}" for time, module in sorted(zip(times, modules, strict=True))]
        return ["time,failure,module", *rows, "1,0,"]
    effort = np.geomspace(1, truth.effort, PERIODS)
    counts = np.histogram(times, np.append(0, effort.cumsum() / effort.sum()))[0]
    return [
        "interval,count,effort",
        *(f"1,{count},{each:.6f}" for count, each in zip(counts, effort, strict=True)),
    ]


def trial(random, truth, folder):
    volumes, modules, times = made_up(random, truth)
    found, left = times <= 1, np.bincount(modules[times > 1], minlength=MODULES)
    sizes, failures = folder / "sizes.csv", folder / "failures.csv"
    sizes.write_text("\n".join(["module,volume", *(f"m{at},{each}" for at, each in enumerate(volumes))]))
    failures.write_text("\n".join(failure_table(truth, modules[found], times[found])))
    # The highest limit that the project breaks.
    limit = max(left.sum() - 1, 0)
    result = bugsleft.check(metrics=sizes, failures=failures, max_residual=limit, confidence=CONFIDENCE)
    rows = [next(each for each in result.modules if each.module == f"m{at}") for at in range(MODULES)]
    value, lower, upper = np.array([each.residual for each in rows]).T
    total = result.total.residual
    # Where Goel-Okumoto has no finite estimate, failures alone say "as many again".
    alone = next((fit.residual for fit in result.fits if fit.model == "go"), None)
    counts = np.bincount(modules[found], minlength=MODULES)
    return {
        "false passes": result.passed and left.sum() > limit,
        "totals held": total.lower <= left.sum() <= total.upper,
        "modules held": np.mean((lower <= left) & (left <= upper)),
        "upper end over faults in all": total.upper / max(modules.size, 1),
        "error": np.abs(value - left).mean(),
        "size alone": np.abs(volumes / 3000 - left).mean(),
        "failures alone": np.abs(counts * (alone.value / counts.sum() if alone else 1) - left).mean(),
    }


def living_project(random):
    """A made-up history, as its commits' days, subjects and files; and the module of each defect left.

    A line needs fixes at a rate that falls as the root of its age, until it is rewritten. A defect is left
    if it would be found before then. In real projects most rewriting falls on new lines, and the others are
    replaced at about half the project's rate.
    """
    years, rewriting = random.uniform(2, 8), random.lognormal(np.log(0.16), 0.5)
    level = USUAL_RATE * random.lognormal(0, 0.6)
    events, left = [], []
    for module in range(LIVING_MODULES):
        rate, functions = level * random.gamma(2, 1 / 2), int(random.lognormal(np.log(18), 0.7)) + 1
        for function in range(functions):
            born, subject = years * random.integers(12) / 12 * (random.random() < 0.7), "feat: add a step"
            while born < years:
                life = random.exponential(2 / rewriting)
                events.append((born, subject, module, function, range(LINES)))
                found = born + life * random.random(random.poisson(2 * LINES * rate * life**0.5)) ** 2
                for when in found[found < years]:
                    events.append((when, "fix: wrong total", module, function, [random.integers(LINES)]))
                left += [module] * int((found >= years).sum())
                born, subject = born + life, "refactor: rewrite a step"
    files, commits = {}, []
    for number, (when, subject, module, function, lines) in enumerate(sorted(events, key=lambda e: e[0])):
        functions = files.setdefault(module, {})
        functions.setdefault(function, {}).update(
            {line: f"    total = order.part_{number}_{line} * total\n" for line in lines}
        )
        text = "".join(
            f"def step_{module}_{at}(order, total):\n{''.join(body.values())}"
            for at, body in functions.items()
        )
        commits.append((int(when * 365), f"{subject} {number}", {module: text}))
    return [*commits, (int(years * 365), "Release", {})], np.array(left, dtype=int)


def write_history(folder, commits):
    stream = ""
    for day, subject, files in commits:
        stream += f"commit refs/heads/main\ncommitter T <t@example.com> {(FIRST_DAY + day) * 86400} +0000\n"
        stream += f"data {len(subject)}\n{subject}\n"
        stream += "".join(f"M 644 inline m{at}.py\ndata {len(text)}\n{text}\n" for at, text in files.items())
    subprocess.run(["git", "init", "-q", "-b", "main", folder], check=True)
    subprocess.run(["git", "fast-import", "--quiet"], input=stream.encode(), cwd=folder, check=True)
    subprocess.run(["git", "reset", "-q", "--hard"], cwd=folder, check=True)


def living_trial(random, truth, folder):
    commits, modules = living_project(random)
    # From a test phase that finds a tenth of the defects to one that finds nearly all.
    times = truth.lives(random, modules.size) / np.exp(random.uniform(np.log(0.1), np.log(5)))
    found, left = times <= 1, np.bincount(modules[times > 1], minlength=LIVING_MODULES)
    with tempfile.TemporaryDirectory(dir=folder) as name:
        write_history(name, commits)
        failures = Path(name, "failures.csv")
        failures.write_text("\n".join(failure_table(truth, modules[found], times[found])))
        limit = max(left.sum() - 1, 0)
        both = bugsleft.check(name, git=True, failures=failures, max_residual=limit, confidence=CONFIDENCE)
        alone = bugsleft.report(name, git=True), bugsleft.report(name, failures=failures)
    (value, lower, upper), by_history, by_test = (
        np.array(
            [{each.module: each.residual for each in result.modules}[f"m{at}.py"] for at in range(left.size)]
        ).T
        for result in (both, *alone)
    )
    total = both.total.residual
    estimates = {"error": value, "history alone": by_history[0], "test alone": by_test[0]}
    return {
        "false passes": both.passed and left.sum() > limit,
        "totals held": total.lower <= left.sum() <= total.upper,
        "modules held": np.mean((lower <= left) & (left <= upper)),
        **{name: np.abs(each - left).mean() for name, each in estimates.items()},
        **{f"{name}, in total": abs(each.sum() - left.sum()) for name, each in estimates.items()},
    }


def score(truth, projects, seed=1, trial=trial):
    random = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder:
        trials = [trial(random, truth, Path(folder)) for _ in range(projects)]
    return {name: float(np.mean([each[name] for each in trials])) for name in trials[0]}


if __name__ == "__main__":
    projects = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    runs = [(label, truth, trial) for label, truth in TRUTHS.items()]
    runs += [(f"a history, then {label}", TRUTHS[label], living_trial) for label in AFTER_A_HISTORY]
    for label, truth, kind in runs:
        figures = score(truth, projects if kind is trial else projects * 3 // 5, trial=kind)
        print(f"{label}:", "; ".join(f"{name} {value:.2f}" for name, value in figures.items()), flush=True)
