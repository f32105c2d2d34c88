"""Where each site is drawn: at its coordinates, or where the distances put it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.snapshots.travel import points_of
from planning.solver import Problem

Matrix = NDArray[np.float64]
PIVOTS = 40
REFINED_UP_TO, REFINING_STEPS = 120, 60
NEIGHBOURS = 3
REMOTE = 1.1  # times the farthest station's distance from the stations' centre


def place_sites(problem: Problem) -> dict[str, Any]:
    """Return the map's sites by code. A diagram's points are rough km, and a map's are degrees."""
    index, points = problem.travel.index, points_of(problem)
    missing = [code for code in index if code not in points]
    is_diagram = bool(missing) and (len(points) < NEIGHBOURS or len(missing) > len(points))
    placed: dict[str, Any] = dict(points)
    if is_diagram:
        layout = _draw_in(_diagram(_gaps(problem)), [index[depot] for depot in problem.depots])
        placed = dict(zip(index, layout.round(2).tolist(), strict=True))
    elif missing:
        gaps = _gaps(problem)[np.ix_([index[c] for c in missing], [index[c] for c in points])]
        placed |= zip(missing, _among(np.array(list(points.values())), gaps).tolist(), strict=True)
    return {
        "terminals": sorted(terminals_of(problem)),
        "diagram": is_diagram,
        "guessed": [] if is_diagram else missing,
        "sites": [
            {"code": site.id, "name": site.name or site.id, "at": placed[site.id], "depot": depot}
            for depot, sites in ((True, problem.depots), (False, problem.stations))
            for site in sites.values()
        ],
    }


def terminals_of(problem: Problem) -> set[str]:
    """Return the depots where tankers may load, but none is based."""
    tankers = problem.tankers.values()
    return {code for t in tankers for code in t.loading_depots} - {t.depot for t in tankers}


def _gaps(problem: Problem) -> Matrix:
    """Return finite km, the same both ways. A pair with no road is joined through a depot."""
    gaps = np.minimum(problem.travel.km, problem.travel.km.T)
    for depot in problem.depots:
        from_depot = gaps[problem.travel.index[depot]]
        gaps = np.where(np.isinf(gaps), from_depot[:, None] + from_depot, gaps)
    return np.where(np.isinf(gaps), gaps[np.isfinite(gaps)].max() or 1, gaps)


def _among(points: Matrix, gaps: Matrix) -> Matrix:
    """Put each site between its nearest neighbours that have coordinates."""
    nearest = np.argsort(gaps, axis=1)[:, :NEIGHBOURS]
    weights = 1 / (np.take_along_axis(gaps, nearest, axis=1) + 1)
    return (points[nearest] * weights[..., None]).sum(axis=1) / weights.sum(axis=1)[:, None]


def _diagram(gaps: Matrix) -> Matrix:
    """Multidimensional scaling from a sample of pivots, which stays quick for thousands."""
    size = len(gaps)
    pivots = np.linspace(0, size - 1, min(size, PIVOTS)).astype(int)
    squares = gaps[:, pivots] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    directions, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    points = directions[:, 1::-1] * np.sqrt(strengths[1::-1])  # the longer side runs across
    points *= gaps[:, pivots].sum() / (_apart(points, points[pivots]).sum() or 1)
    if size <= REFINED_UP_TO:
        for _ in range(REFINING_STEPS):  # stress majorisation, which parts close neighbours
            apart = _apart(points, points)
            pull = np.divide(gaps, apart, out=np.zeros_like(gaps), where=apart > 1e-9)
            points = (pull.sum(axis=1)[:, None] * points - pull @ points) / size
    return points


def _draw_in(points: Matrix, depots: list[int]) -> Matrix:
    """Shorten the way to a remote depot, which would squeeze every station into a corner."""
    stations = np.delete(points, depots, axis=0)
    centre = stations.mean(axis=0)
    reach = REMOTE * np.linalg.norm(stations - centre, axis=1).max()
    for depot in depots:
        if (away := np.linalg.norm(points[depot] - centre)) > reach > 0:
            points[depot] = centre + (points[depot] - centre) * reach / away
    return points


def _apart(points: Matrix, others: Matrix) -> Matrix:
    return np.linalg.norm(points[:, None] - others, axis=2)
