"""Reads the command's .vti files with VTK itself, as ParaView does. The Rust tests check only their bytes.

pip install numpy vtk
python scripts/check-vtk.py target/release/ibse
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import vtk
from vtk.util.numpy_support import vtk_to_numpy

# u = 1 + r² about CENTRE in a ball of radius 1, in each dimension. A box of [0, 3] cuts the ball into pieces.
CENTRE = np.array([0.2, -0.1, 0.3])
SHAPES = {
    1: "interval = [-0.8, 1.2]",
    2: "circle = { center = [0.2, -0.1], radius = 1 }",
    3: "sphere = { center = [0.2, -0.1, 0.3], radius = 1 }",
}


def problem(dimension: int, boxed: bool) -> str:
    axes = "xyz"[:dimension]
    exact = "1" + "".join(f" + ({axis} - {centre})^2" for axis, centre in zip(axes, CENTRE, strict=False))
    box = "".join(f"{axis} = [0, 3]\n" for axis in axes if boxed)
    time = "[time]\nend = 0.1\nsteps = 4\n" if dimension < 3 else ""
    initial = f'initial = "{exact}"\n' if time else ""
    field = f"[fields.u]\n{initial}source = {-2 * dimension}\nboundary.ball.dirichlet = 2\n"
    return f"[grid]\nn = {[96, 64, 36][dimension - 1]}\n{box}[shapes.ball]\n{SHAPES[dimension]}\n{time}{field}"


def filtered(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def radii(points: Any, dimension: int) -> Any:
    return np.linalg.norm((points - CENTRE)[:, :dimension], axis=1)


def drawn_radii(data: Any, dimension: int) -> Any:
    """The radii of the corners of the cells that are drawn."""
    surface = filtered(vtk.vtkGeometryFilter(), data)
    ghosts, corners = surface.GetCellData().GetArray("vtkGhostType"), vtk.vtkIdList()
    points = []
    for cell in range(surface.GetNumberOfCells()):
        if not (ghosts and ghosts.GetValue(cell)):
            surface.GetCellPoints(cell, corners)
            points += [surface.GetPoint(corners.GetId(index)) for index in range(corners.GetNumberOfIds())]
    return radii(np.array(points), dimension)


def check(path: Path, dimension: int, array: Any, spacing: float) -> None:
    reader = vtk.vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    image = reader.GetOutput()
    indices = range(image.GetNumberOfPoints())
    radius = radii(np.array([image.GetPoint(index) for index in indices]), dimension)
    shown = np.array([bool(image.IsPointVisible(index)) for index in indices])
    u = vtk_to_numpy(image.GetPointData().GetArray("u"))

    assert np.isfinite(u).all(), "a value is not finite"
    assert shown.sum() == np.isfinite(array).sum(), "the points shown are not those of u.npy"
    assert (shown == (radius < 1))[abs(radius - 1) > 1e-9].all(), "the domain is not whole where it lies"
    assert (shown == vtk_to_numpy(image.GetPointData().GetArray("mask"))).all(), "the mask is not what is shown"
    assert abs(u - 1 - radius**2)[shown].max() < 5e-3, "the values are not at their points"
    assert (u.min(), u.max()) == (u[shown].min(), u[shown].max()), "hidden values widen the range"

    reach = drawn_radii(image, dimension).max()
    assert 1 - 2 * spacing < reach <= 1, "the surface that is drawn is not the domain's"

    threshold = vtk.vtkThreshold()
    threshold.SetInputArrayToProcess(0, 0, 0, vtk.vtkDataObject.FIELD_ASSOCIATION_POINTS, "mask")
    threshold.SetLowerThreshold(1)
    # The second level is met at the edge of the domain, and so also among the hidden values. In 2-D VTK's contours
    # ignore blanking, so there it needs the threshold that the manual advises.
    edge = 1 + (1 - 0.7 * spacing) ** 2
    for level, data in [(1.49, image), (edge, filtered(threshold, image) if dimension == 2 else image)]:
        if level < u.max() or dimension > 1:
            contour = vtk.vtkContourFilter()
            contour.SetValue(0, level)
            misses = abs(drawn_radii(filtered(contour, data), dimension) - np.sqrt(level - 1))
            assert misses.max() < 0.2 * spacing, f"the contour at {level} strays"


def main(command: str) -> None:
    for dimension in SHAPES:
        for boxed in (False, True):
            with tempfile.TemporaryDirectory() as name:
                out = Path(name)
                (out / "p.toml").write_text(problem(dimension, boxed))
                subprocess.run([command, "solve", out / "p.toml", "--out", out, "--quiet"], check=True)
                spacing = json.loads((out / "summary.json").read_text())["grid"]["spacing"][0]
                frames = [entry for series in out.glob("*.pvd") for entry in ElementTree.parse(series).iter("DataSet")]
                for file in ["solution.vti", *(frame.attrib["file"] for frame in frames)]:
                    check(out / file, dimension, np.load(out / "u.npy"), spacing)
            print(f"{dimension}-D, {'across the edge of the box' if boxed else 'fitted box'}: {1 + len(frames)} read")


if __name__ == "__main__":
    main(sys.argv[1])
