"""Races ibse against NGSolve on three Dirichlet problems, each code at its own best settings; and times FFTW.

Both use the same threads. The first answer includes geometry, meshing and factorisation. A further solve includes
evaluating a new source and new boundary data. Errors are the largest at the points of a fine grid inside the domain.
"""

import itertools
import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import ngsolve as ng
import numpy as np
import pyfftw
from netgen import occ

THREADS = 2
TOLERANCES = (1e-4, 1e-6, 1e-7)
#: A sweep stops refining once a first answer takes this long.
MOST_SECONDS = 10.0
#: How many more times the two best settings of each contest are timed.
ROUNDS = 5
SIZES = (32, 40, 48, 64, 80, 96, 128, 144, 160, 192, 216, 240, 256, 288, 320, 384, 512, 640, 768, 1024, 1536, 2048)
ORDERS = (4, 5, 6, 8, 10, 12, 14)
MESH_SIZES = (1.2, 0.8, 0.6, 0.45, 0.35, 0.27, 0.2, 0.15, 0.11, 0.08, 0.06)
HOLES = [(math.pi + 0.8 * (i % 5 - 2), math.pi + 0.8 * (i // 5 - 1.5)) for i in range(20)]
RADII: dict[str, Callable[[Any], Any]] = {
    "star": lambda theta: 2 + 0.4 * np.cos(5 * theta),
    "lobed": lambda theta: 2 + 0.5 * np.sin(2 * theta) ** 2 + 0.15 * np.cos(2 * theta) ** 3,
    "plate": lambda theta: 2.6 + 0 * theta,
}


#: NGSolve's order, mesh size, elements to a radius of curvature, and points of the boundary's spline.
Settings = tuple[int, float, int, int]


@dataclass
class Result:
    """What one code achieved with one choice of settings."""

    settings: str
    error: float
    first: float
    further: float
    #: Measures the same settings once more.
    again: Callable[[], "Result | None"]


Measure = Callable[[Result], float]


def repeated_seconds(budget: float, work: Callable[[], object]) -> float:
    """The first decile of the times of `work`, repeated for about `budget` seconds and at least once."""
    times: list[float] = []
    while not times or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[len(times) // 10]


def functions(problem: str) -> tuple[Any, Any]:
    """The solution and minus its Laplacian."""
    x, y, pi = ng.x, ng.y, math.pi
    if problem == "lobed":
        a, b = (x - pi) / 4 + 1, (y - pi) / 4 + 1
        phase = pi * (9 * a * a + 4 * b * b)
        return ng.sin(phase), pi * (pi * (20.25 * a * a + 4 * b * b) * ng.sin(phase) - 1.625 * ng.cos(phase))
    exact = ng.exp(ng.sin(x)) + ng.cos(y)
    for a, b in HOLES if problem == "plate" else []:
        exact += 0.05 * ng.log((x - a) * (x - a) + (y - b) * (y - b))
    return exact, ng.cos(y) + ng.exp(ng.sin(x)) * (ng.sin(x) - ng.cos(x) * ng.cos(x))


def geometry(problem: str, knots: int) -> Any:
    """The domain. The exact solution is imposed on the spline, so the spline's own error costs NGSolve nothing."""
    if problem == "plate":
        plane = occ.WorkPlane().Circle(math.pi, math.pi, 2.6)
        for a, b in HOLES:
            plane.Circle(a, b, 0.2).Reverse()
        return occ.OCCGeometry(plane.Face(), dim=2)
    angles = np.linspace(0, 2 * math.pi, knots, endpoint=False)
    corners = (math.pi + RADII[problem](angles) * np.array([np.cos(angles), np.sin(angles)])).T
    curve = occ.SplineInterpolation([occ.Pnt(x, y, 0) for x, y in corners], periodic=True)
    return occ.OCCGeometry(occ.Face(occ.Wire([curve])), dim=2)


class FiniteElements:
    """Curved high-order elements with static condensation and sparse Cholesky."""

    def __init__(self, problem: str, settings: Settings) -> None:
        order, mesh_size, per_radius, knots = settings
        mesh = geometry(problem, knots).GenerateMesh(maxh=mesh_size, curvaturesafety=per_radius)
        self.mesh = ng.Mesh(mesh)
        self.mesh.Curve(order)
        space = ng.H1(self.mesh, order=order, dirichlet=".*")
        trial, test = space.TnT()
        self.exact, source = (function.Compile() for function in functions(problem))
        self.matrix = ng.BilinearForm(ng.grad(trial) * ng.grad(test) * ng.dx, symmetric=True, condense=True).Assemble()
        self.inverse = self.matrix.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky")
        self.load = ng.LinearForm(source * test * ng.dx)
        self.solution = ng.GridFunction(space)
        self.solve()

    def solve(self) -> None:
        """Evaluates the data anew and solves."""
        self.solution.Set(self.exact, ng.BND)
        u, f = self.solution.vec, self.load.Assemble().vec
        f.data += self.matrix.harmonic_extension_trans * f
        u.data += self.inverse * (f - self.matrix.mat * u)
        u.data += self.matrix.harmonic_extension * u
        u.data += self.matrix.inner_solve * f

    def error(self, problem: str) -> float:
        """The largest error on a grid, keeping just clear of the approximated boundary."""
        x, y = (axis.ravel() for axis in np.meshgrid(*2 * [np.linspace(0.5, 5.8, 160)]))
        inside = np.hypot(x - math.pi, y - math.pi) < RADII[problem](np.arctan2(y - math.pi, x - math.pi)) - 2e-3
        for a, b in HOLES if problem == "plate" else []:
            inside &= np.hypot(x - a, y - b) > 0.202
        points = self.mesh(x[inside], y[inside])
        return float(np.abs((self.solution - self.exact)(points[points["nr"] >= 0])).max())


def run_ngsolve(problem: str, settings: Settings) -> Result:
    """Times one choice of settings."""
    with ng.TaskManager():
        solvers: list[FiniteElements] = []
        first = repeated_seconds(0.4, lambda: solvers.append(FiniteElements(problem, settings)))
        further = repeated_seconds(0.1, solvers[-1].solve)
        error = solvers[-1].error(problem)
    return Result(", ".join(map(str, settings)), error, first, further, lambda: run_ngsolve(problem, settings))


def run_ibse(binary: str, problem: str, setup: str, n: int) -> Result | None:
    """Times one choice of settings, unless it is refused."""
    command = [binary, problem, setup, str(n), str(THREADS)]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    if process.returncode != 0:
        return None
    error, first, further = map(float, process.stdout.split())
    return Result(f"{n}, {setup}", error, first, further, lambda: run_ibse(binary, problem, setup, n))


def sweep(results: Iterator[Result | None], most_seconds: float) -> list[Result]:
    """Refines until the tightest tolerance is met or the time runs out."""
    kept = []
    for result in filter(None, results):
        kept.append(result)
        if result.error < TOLERANCES[-1] or result.first > most_seconds:
            break
    return kept


def ranked(results: list[Result], tolerance: float, measure: Measure) -> list[Result]:
    """Those that meet the tolerance, quickest first."""
    return sorted((result for result in results if result.error <= tolerance), key=measure)


def replay(finalists: list[Result]) -> None:
    """Times the finalists again in turn and keeps their best, so that a slow spell of the machine decides nothing."""
    distinct = {id(result): result for result in finalists if result.first < 1}
    for result in ROUNDS * list(distinct.values()):
        if repeat := result.again():
            result.first, result.further = min(result.first, repeat.first), min(result.further, repeat.further)


def best(results: list[Result], tolerance: float, measure: Measure) -> str:
    """The least time that meets the tolerance, with its settings."""
    winners = ranked(results, tolerance, measure)
    return f"{1e3 * measure(winners[0]):.3g} ({winners[0].settings})" if winners else "not reached"


def race(binary: str, problem: str) -> None:
    """Prints one problem's rows."""
    ours: list[Result] = []
    theirs: list[Result] = []
    for setup in ("direct", "iterative"):
        ours += sweep((run_ibse(binary, problem, setup, n) for n in SIZES), MOST_SECONDS)
    for order, per_radius, knots in itertools.product(ORDERS, (1, 2), (0,) if problem == "plate" else (120, 480)):
        # NGSolve meets every tolerance well within this time at some order, so slower settings cannot win.
        runs = (run_ngsolve(problem, (order, size, per_radius, knots)) for size in MESH_SIZES)
        theirs += sweep(runs, MOST_SECONDS / 20)
    measures: list[Measure] = [lambda result: result.first, lambda result: result.further]
    contests = itertools.product((ours, theirs), TOLERANCES, measures)
    replay([finalist for contest in contests for finalist in ranked(*contest)[:2]])
    for tolerance in TOLERANCES:
        cells = [best(results, tolerance, measure) for measure in measures for results in (ours, theirs)]
        print(f"| {problem} | {tolerance:.0e} | {' | '.join(cells)} |", flush=True)


def time_fftw() -> None:
    """Prints FFTW's time for a real forward transform, with a measured plan."""
    for shape in ((256, 256), (512, 512), (1024, 1024), (2048, 2048), (64, 64, 64)):
        field = pyfftw.empty_aligned(shape)
        spectrum = pyfftw.empty_aligned((*shape[:-1], shape[-1] // 2 + 1), complex)
        plan = pyfftw.FFTW(field, spectrum, axes=range(len(shape)), flags=["FFTW_MEASURE"], threads=THREADS)
        field[...] = np.random.default_rng(0).random(shape)
        print(f"FFTW {shape}: {1e3 * repeated_seconds(2.0, plan.execute):.3f} ms", flush=True)


def main() -> None:
    """Runs what the arguments name, after the path of our binary."""
    binary, *names = sys.argv[1:]
    ng.SetNumThreads(THREADS)
    if not names or "fftw" in names:
        time_fftw()
    print(f"NGSolve {ng.__version__}, {THREADS} threads; times in ms")
    print("| Problem | Error | First answer: ibse | NGSolve | Further solve: ibse | NGSolve |")
    for problem in (problem for problem in RADII if not names or problem in names):
        race(binary, problem)


if __name__ == "__main__":
    main()
