#!/usr/bin/env python3
"""Scores `error_estimate`, `integral_errors` and the tolerance against seeded problems whose solution is known.

Usage: scripts/score.py PATH_TO_IBSE FIRST_SEED COUNT [FLAGS FOR IBSE]. Needs numpy and sympy. Prints the table in
docs/accuracy.md, lists the misses on standard error, and fails if the estimates break their promise. The estimates were
tuned on seeds below 2000.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import sympy

X, Y, T = sympy.symbols("x y t", real=True)
#: An error below this share of the field's size is round-off, and an estimate need only be as small.
ROUND_OFF = 1e-12


@dataclass
class Problem:
    """A solution on [−1, 1] or within r = 1 + Σ size·cos(k·θ + phase), and the equation that it solves."""

    solution: Any
    waves: list[tuple[int, float, float]] | None
    a: float
    b: float
    diffusion: float = 1
    decay: float = 0
    end: float = 0
    #: The source, unless it is to be derived, and the solution as a formula, unless sympy can write it.
    source: str = ""
    exact: str = ""
    #: The x or the radius at which the solution is not smooth.
    breaks: list[float] = field(default_factory=list)

    def text(self, steps: int | None) -> str:
        """The problem file."""
        u, axes = self.solution, [X] if self.waves is None else [X, Y]
        ripples = "".join(f" + {size}*cos({k}*theta + {phase})" for k, size, phase in self.waves or [])
        source = self.source or u.diff(T) + self.decay * u - self.diffusion * sum(u.diff(axis, 2) for axis in axes)
        # Beyond its last break a solution has one formula, except on a line.
        ends = [("1", u)]
        if self.breaks:
            ends = (
                [("(x < 0)", u.args[0][0]), ("(x > 0)", u.args[1][0])] if self.waves is None else [("1", u.args[1][0])]
            )
        data = " + ".join(
            f"{where}*({self.a}*({part}) + {self.b}*({' + '.join(f'n{axis}*({part.diff(axis)})' for axis in axes)}))"
            for where, part in ends
        )
        lines = [
            "shapes.s.interval = [-1, 1]" if self.waves is None else f'shapes.s.polar.r = "1{ripples}"',
            'output.integrals.moment = "u*(2 + x)"',
            f'[fields.u]\ndiffusion = {self.diffusion}\ndecay = {self.decay}\nsource = "{source}"',
            f'exact = "{self.exact or u}"\nboundary.s.robin = {{ a = {self.a}, b = {self.b}, g = "{data}" }}',
        ]
        if self.end:
            lines += [f'initial = "{u.subs(T, 0)}"\n[time]\nend = {self.end}', f"steps = {steps}" if steps else ""]
        return "\n".join(lines)

    def moment(self) -> float:
        """The integral of u·(2 + x) at the end."""
        integrand = sympy.lambdify([X, Y], self.solution.subs(T, self.end) * (2 + X))
        cuts = np.unique([*np.linspace(-1 if self.waves is None else 0, 1, 41), *self.breaks])
        points, weights = np.polynomial.legendre.leggauss(16)
        s = (cuts[:-1, None] + np.diff(cuts)[:, None] * (points + 1) / 2).ravel()
        weights = (np.diff(cuts)[:, None] * weights / 2).ravel()
        if self.waves is None:
            return float(weights @ integrand(s, 0 * s))
        theta = np.linspace(0, math.tau, 800, endpoint=False)[:, None]
        radius = 1 + 0 * theta + sum(size * np.cos(k * theta + phase) for k, size, phase in self.waves)
        values = integrand(radius * s * np.cos(theta), radius * s * np.sin(theta)) * radius**2 * s
        return float(math.tau * np.mean(values @ weights))


def spread(rng: random.Random, low: float, high: float) -> float:
    """A number whose logarithm is uniform, to three digits."""
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")


def setting(rng: random.Random) -> tuple[Any, list[tuple[int, float, float]] | None, float, float]:
    """A distance along some direction, a shape, and the a and b of a condition."""
    a, b = rng.choice([(1, 0), (1, 0), (0, 1), (1, 1), (10, 1)])
    if rng.random() < 0.3:
        return X, None, a, b
    angle = rng.uniform(0, math.tau)
    waves = [(k, round(rng.uniform(0, 0.4) / k, 3), round(rng.uniform(0, 6), 2)) for k in rng.sample(range(2, 7), 2)]
    return math.cos(angle) * X + math.sin(angle) * Y, waves, a, b


def waves(rng: random.Random) -> Problem:
    s, shape, a, b = setting(rng)
    return Problem(sympy.sin(spread(rng, 2, 20) * s + 1) + X * X, shape, a, b, decay=1)


def layers(rng: random.Random) -> Problem:
    _, shape, a, b = setting(rng)
    k = spread(rng, 5, 60)
    u = sympy.exp(k * (X - 1)) if shape is None else sympy.exp(k * (X * X + Y * Y - 1) / 2)
    return Problem(u, None if shape is None else [], a, b, decay=k * k)


def poles(rng: random.Random) -> Problem:
    _, shape, a, b = setting(rng)
    angle = rng.uniform(0, math.tau)
    far = 1 + sum(size for _, size, _ in shape or []) + spread(rng, 0.04, 0.4)
    u = sympy.log((X - far * math.cos(angle)) ** 2 + (Y - far * math.sin(angle)) ** 2)
    return Problem(u, shape or [], a or 1, b, source="0")


def jumps(rng: random.Random) -> Problem:
    _, shape, a, b = setting(rng)
    c = round(rng.uniform(0.1, 0.8), 3)
    if shape is None:
        test, inner, outer = X < c, X - (X - c) ** 2 / 2, X
    else:
        test, inner, outer = (
            X**2 + Y**2 < c * c,
            (c * c - X**2 - Y**2) / 4,
            -c * c / 4 * sympy.log((X**2 + Y**2) / c**2),
        )
    u = sympy.Piecewise((inner, test), (outer, True))
    exact = f"({test})*({inner}) + (1 - ({test}))*({outer})".replace("log(", "log(1e-300 + ")
    return Problem(u, None if shape is None else [], a or 1, b, source=str(test), exact=exact, breaks=[c])


def weak_robin(rng: random.Random) -> Problem:
    s, shape, _, _ = setting(rng)
    return Problem(sympy.sin(spread(rng, 1, 8) * s + 1) + 2, shape, spread(rng, 1e-6, 1e-1), 1)


def fronts(rng: random.Random) -> Problem:
    """The travelling waves of Fisher's and Nagumo's equations."""
    s, shape, a, b = setting(rng)
    width = spread(rng, 0.04, 0.2)
    if rng.random() < 0.5:
        u, source, diffusion, speed = (1 + sympy.exp((s + 0.4) / width - 5 * T / 6)) ** -2, "u*(1 - u)", 1 / 6, 5 / 6
    else:
        u, source, diffusion, speed = 1 / (1 + sympy.exp((s + 0.4) / width - T / 4)), "u*(1 - u)*(u - 0.25)", 0.5, 0.25
    end = round(rng.uniform(0.3, 0.8) / (speed * width), 2)
    return Problem(u, shape, a, b, diffusion=diffusion * width**2, end=min(end, 20), source=source)


def shocks(rng: random.Random) -> Problem:
    """A travelling wave of Burgers' equation."""
    _, shape, a, b = setting(rng)
    diffusion = spread(rng, 0.03, 0.2)
    u = 0.5 - 0.5 * sympy.tanh((X + 0.3 - T / 2) / (4 * diffusion))
    return Problem(u, shape, a, b, diffusion=diffusion, end=round(rng.uniform(0.5, 1.5), 2), source="-u*u_x")


FAMILIES: dict[str, Callable[[random.Random], Problem]] = {
    "Waves": waves,
    "Boundary layers": layers,
    "A pole near the boundary": poles,
    "Sources that jump": jumps,
    "Robin, nearly Neumann": weak_robin,
    "Reaction fronts": fronts,
    "Burgers' shocks": shocks,
}


def run(ibse: list[str], path: Path, seed: int) -> tuple[str, Counter[str]]:
    """Solves one problem, a third of them to a tolerance, and counts what held."""
    rng, name = random.Random(seed), list(FAMILIES)[seed % len(FAMILIES)]
    problem, by_tolerance = FAMILIES[name](rng), rng.random() < 1 / 3
    tolerance = spread(rng, 1e-5 if problem.end or problem.breaks else 1e-9, 1e-3)
    n = int(spread(rng, 32, 300 if problem.waves is None else 110))
    path.write_text(problem.text(None if by_tolerance else int(spread(rng, 100, 300))))
    flags = ["--tolerance", str(tolerance)] if by_tolerance else ["--n", str(n)]
    done = subprocess.run([ibse[0], "solve", str(path), "--json", *flags, *ibse[1:]], capture_output=True, check=False)
    if done.returncode != 0:
        print(f"seed {seed}, {name}: {done.stderr.decode()[:200]}", file=sys.stderr)
        return name, Counter(refused=1)
    report = json.loads(done.stdout)
    u, counts = report["fields"]["u"], Counter(runs=1)
    floor = ROUND_OFF * max(u["max"], -u["min"])
    pairs = {
        "field": (u["error_estimate"], u["max_error"]),
        "integral": (report["integral_errors"]["moment"], abs(report["integrals"]["moment"] - problem.moment())),
    }
    # `exact` draws a warning of its own, which a user's problem would not have.
    warned = any("far from" not in warning for warning in report["warnings"])
    for kind, (estimate, error) in pairs.items():
        ratio = max(estimate, floor) / max(error, floor)
        counts.update({kind: 1 / 3 <= ratio <= 3, "silent": ratio < 0.1 and not warned})
        if not 1 / 3 <= ratio <= 3:
            where = f"seed {seed}, {name}, {report['grid']['shape']}, {flags}, a {problem.a}, b {problem.b}"
            print(f"{where}: {kind} {estimate:.1e} for {error:.1e}{', warned' * warned}", file=sys.stderr)
    if by_tolerance:
        met = report["accuracy"]["met"]
        counts.update(asked=1, met=met, true=met and u["max_error"] <= tolerance * (u["max"] - u["min"]))
    return name, counts


def main(ibse: list[str], first: int, count: int) -> bool:
    """Prints the table, and says whether the promise is broken."""
    families: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            name, counts = run(ibse, Path(folder, "problem.toml"), seed)
            families[name].update(counts)
    total = families["All"] = sum(families.values(), Counter())
    print("| Problems | Runs | Field, within 3× | Integral, within 3× | Silently 10× too small ", end="")
    print("| Tolerances: asked, reported met, truly met |\n|---|---|---|---|---|---|")
    for name, c in families.items():
        cells = [c["runs"], c["field"], c["integral"], c["silent"], f"{c['asked']}, {c['met']}, {c['true']}"]
        print(f"| {name} | {' | '.join(map(str, cells))} |")
    return total["silent"] > 0 or min(total["field"], total["integral"]) < 0.9 * total["runs"]


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:2] + sys.argv[4:], int(sys.argv[2]), int(sys.argv[3])) if len(sys.argv) > 3 else __doc__)
