#!/usr/bin/env python3
"""Compares `error_indicator` with the true error on problems whose solution is known.

Usage: scripts/calibrate.py PATH_TO_IBSE. Needs sympy. Prints the table in docs/command.md, and fails if a run whose
error is above POOR draws no warning or one whose error is below GOOD draws one.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import sympy

POOR, GOOD = 1e-3, 1e-5
SHAPES = {
    "rod": ("x", "interval = [-1, 1]"),
    "disk": ("xy", "circle.radius = 1"),
    "star": ("xy", 'polar.r = "1 + 0.2*cos(5*theta)"'),
    "ball": ("xyz", "sphere.radius = 1"),
}


def problem(
    shape: str, solution: str, condition: str, decay: float = 0, diffusion: float = 1, end: float | None = None
) -> str:
    """The text of a problem file that has this solution."""
    (axes, geometry), u = SHAPES[shape], sympy.sympify(solution)
    source = u.diff("t") + decay * u - diffusion * sum(u.diff(axis, 2) for axis in axes)
    slope = " + ".join(f"n{axis}*({u.diff(axis)})" for axis in axes)
    data = {"dirichlet": f'"{u}"', "neumann": f'"{slope}"', "robin": f'{{ a = 1, b = 1, g = "{u} + {slope}" }}'}
    text = f"shapes.s.{geometry}\n[fields.u]\ndiffusion = {diffusion}\ndecay = {decay}\n"
    text += f'source = "{source}"\nexact = "{u}"\nboundary.s.{condition} = {data[condition]}\n'
    return text + (f'initial = "{u.subs("t", 0)}"\n[time]\nend = {end}\nsteps = 40\n' if end else "")


def wave(k: float) -> str:
    return f"sin({k}*x + 0.3)*cos({k}*0.7*y)"


def cases() -> Iterator[tuple[str, str, list[int]]]:
    """Yields a family, a problem and its grids."""
    for condition in ["dirichlet", "neumann", "robin"]:
        for k in [2, 10, 40]:
            yield "Waves, 1-D", problem("rod", f"sin({k}*x + 0.3)", condition), [32, 128, 512, 2048]
        for k in [1, 4, 12]:
            for shape in ["disk", "star"]:
                yield "Waves, 2-D", problem(shape, wave(k), condition), [32, 64, 128, 256]
        for k in [1, 3]:
            yield "Waves, 3-D", problem("ball", wave(k) + " + z", condition), [24, 36]
        for k in [1, 6]:
            for diffusion in [1, 0.01]:
                text = problem("disk", f"cos(t + 1)*{wave(k)}", condition, diffusion=diffusion, end=0.3)
                yield "Waves in time, 2-D", text, [32, 64, 128]
        yield "Boundary layers", problem("rod", "exp(50*(x - 1))", condition, decay=2500), [64, 256, 1024, 4096]
        for k in [10, 40]:
            yield "Boundary layers", problem("disk", f"exp({k}*(x^2 + y^2 - 1)/2)", condition, decay=k * k), [48, 128]
        for r in [1.05, 1.3]:
            pole = f"log((x - 0.8*{r})^2 + (y - 0.6*{r})^2)"
            yield "Rough boundary data", problem("disk", pole, condition), [48, 128, 256]
    for w in [0.003, 0.01, 0.03, 0.05, 0.08, 0.15]:
        s, r2 = "(x - 0.2131)", "((x - 0.2131)^2 + (y - 0.13)^2)"
        yield "Narrow sources", problem("disk", f"x + exp(-{r2}/{w}^2)", "dirichlet"), [64, 96, 192]
        yield "Narrow sources", problem("rod", f"x + exp(-({s}/{w})^2)", "dirichlet"), [64, 256]
        kink = f"x^2 + {s}*erf({s}/{w}) + {w}/sqrt(pi)*exp(-({s}/{w})^2)"
        yield "Narrow sources", problem("rod", kink, "dirichlet"), [32, 64, 256]
        spot = f"{w}^2/({w}^2 + t/25)*exp(-{r2}/({w}^2 + t/25))"
        text = problem("disk", spot, "dirichlet", diffusion=sympy.Float(0.01), end=0.3)
        yield "Narrow initial states", text, [64, 96]


def run(ibse: str, path: Path, n: int) -> tuple[float, float, bool]:
    """The true error and the indicator, as shares of the range, and whether the run warned."""
    command = [ibse, "solve", str(path), "--json", "--n", str(n)]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    u = report["fields"]["u"]
    error = min(1, u["max_error"] / max(u["max"] - u["min"], 1e-300))
    return error, u["error_indicator"], any("under-resolved" in warning for warning in report["warnings"])


def main(ibse: str) -> int:
    families, wrong = defaultdict(list), 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.toml")
        for family, text, grids in cases():
            path.write_text(text)
            for n in grids:
                error, indicator, warned = run(ibse, path, n)
                families[family].append((error, indicator, warned))
                if (error < GOOD) if warned else (error > POOR):
                    wrong += 1
                    print(f"n = {n}: error {error:.1e}, indicator {indicator:.1e}\n{text}", file=sys.stderr)
    print("| Problems | Runs | Warned, error above 1e-3 | Warned, error below 1e-5 ", end="")
    print("| Indicator/error: least, median, most |")
    print("|---|---|---|---|---|")
    for family, runs in families.items():
        poor = [warned for error, _, warned in runs if error > POOR]
        good = [warned for error, _, warned in runs if error < GOOD]
        ratios = [indicator / error for error, indicator, _ in runs if 1e-6 < error < 0.1]
        spread = ", ".join(f"{float(f'{pick(ratios):.2g}'):g}" for pick in (min, statistics.median, max))
        print(f"| {family} | {len(runs)} | {sum(poor)} of {len(poor)} | {sum(good)} of {len(good)} | {spread} |")
    return wrong > 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
