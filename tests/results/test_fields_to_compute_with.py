"""Values at points, totals across cuts and the dissipation, against statics."""

import pickle
from functools import cache
from itertools import pairwise

import meshio
import numpy as np
import pytest
import shapely
from pytest import approx

import limitopt
from benchmarks import hard_slabs
from limitopt import InputError

STEEL = {"m": 60, "m_top": 80}
OUTLINE = [(0, 0), (6, 0), (6, 3), (4, 4), (0, 4)]
OPENING = [(2, 1), (3, 1), (3, 2), (2, 2)]
COLUMNS = [(0, 0), (5, 0.5), (4, 4), (1, 3)]
FORCE, LINE = (3.5, 3), [(4, 1), (6, 2)]
PRESSURE, DEAD = 2.0, 1.0


@cache
def on_columns(east=0.0):
    """A slab with all that can carry shear across a cut: free edges, ribs and a rigid zone."""

    def moved(points):
        return (np.array(points, dtype=float) + np.array([east, 0])).tolist()

    model = limitopt.Model(
        slab={"outline": moved(OUTLINE), "capacity": STEEL},
        openings=[{"outline": moved(OPENING)}],
        zones=[{"outline": moved([(1, 1), (1.6, 1), (1.6, 2), (1, 2)]), "rigid": True}],
        ribs=[
            {"line": moved([(0, 0), (6, 0)]), "sagging": 40, "hogging": 40},
            {"line": moved([(0.5, 2.2), (4, 4)]), "sagging": 30, "hogging": 30},
        ],
        columns=[{"at": each, "compression": 900} for each in moved(COLUMNS)],
        loads=[
            {"kind": "area", "value": PRESSURE},
            {"kind": "area", "value": DEAD, "scaled": False},
            {"kind": "point", "at": moved(FORCE), "value": 10},
            {"kind": "line", "line": moved(LINE), "value": 3},
        ],
    )
    return limitopt.solve(model, 0.9)


@cache
def cantilever():
    """It is clamped at x = 0, and 4 long and 2 wide."""
    slab = {"outline": [(0, 0), (4, 0), (4, 2), (0, 2)], "capacity": STEEL}
    slab["edges"] = ["free", "free", "free", "clamped"]
    rib = {"line": [(0, 1), (4, 1)], "sagging": 40, "hogging": 40}
    model = limitopt.Model(slab=slab, ribs=[rib], loads=[{"kind": "area", "value": 5}])
    return limitopt.solve(model, 0.05, start_elements=20, applied=True)


def by_statics(result, start, end):
    """Return the moment and the shear of what stands strictly to the left of a line."""
    along = (end - start) / np.linalg.norm(end - start)
    left, factor = np.array([-along[1], along[0]]), result.moments.factor
    half = shapely.Polygon(
        start + np.array([(-99, 1e-9), (99, 1e-9), (99, 99), (-99, 99)]) @ [along, left]
    )
    area, line = shapely.Polygon(OUTLINE, [OPENING]) & half, shapely.LineString(LINE) & half
    forces = [(area, -(DEAD + factor * PRESSURE) * area.area), (line, -factor * 3 * line.length)]
    points = [
        (FORCE, -10 * factor),
        *zip(COLUMNS, (r.force for r in result.statics.reactions), strict=True),
    ]
    forces += [(shapely.Point(at) & half, force) for at, force in points]
    acting = [(np.array(shape.centroid.coords[0]), f) for shape, f in forces if not shape.is_empty]
    return sum(f * (at - start) @ left for at, f in acting), sum(f for _, f in acting)


def lines_across():
    """Yield random lines, and lines along the mesh, the ribs and the loads."""
    random = np.random.default_rng(1)
    yield from random.uniform((0.2, 0.2), (4, 3.8), (40, 2, 2))
    special = [LINE, [(0.5, 2.2), (4, 4)], [COLUMNS[1], FORCE], [COLUMNS[3], COLUMNS[0]]]
    special += [[(2, 0), (2, 4)], [(3, 0), (3, 4)], [(1, 0), (1, 4)], [(0, 1), (6, 1)]]
    yield from np.array(special + [each[::-1] for each in special], dtype=float)
    mesh = on_columns().moments.mesh
    inner = [
        e
        for e in mesh.points[mesh.edges]
        if shapely.Polygon(OUTLINE).buffer(-0.1).contains(shapely.LineString(e))
    ]
    yield from random.choice(inner, 20)


def test_the_totals_across_any_cut_balance_what_is_on_its_left():
    result = on_columns()
    load = result.statics.total_load
    for start, end in lines_across():
        reach = 20 * (end - start) / np.linalg.norm(end - start)
        cut = result.moments.across(start - reach, start + reach)
        expected = by_statics(result, start, end)
        assert (cut.total_moment, cut.total_shear) == approx(expected, abs=1e-5 * load)


def test_the_totals_hold_in_survey_coordinates():
    result = on_columns(512_345.0)
    cut = result.moments.across((512_349, 0), (512_349, 4))
    expected = by_statics(result, np.array([4.0, 0]), np.array([4.0, 4]))
    assert (cut.total_moment, cut.total_shear) == approx(expected, rel=1e-4)


@pytest.mark.parametrize("x", [0, 1, 2.345])
def test_a_cut_through_a_cantilever_from_edge_to_edge(x):
    moments = cantilever().applied.moments
    cut, back = moments.across((x, 0), (x, 2)), moments.across((x, 2), (x, 0))
    expected = -5 * 2 * (4 - x) ** 2 / 2, 5 * 2 * (4 - x)
    assert (cut.total_moment, cut.total_shear) == approx(expected, rel=1e-5)
    assert (back.total_moment, -back.total_shear) == approx(expected, rel=1e-5)
    assert cut.width == approx(2) and cut.rib_moment < 0
    in_slab = np.trapezoid(cut.moment, cut.distance)
    assert in_slab + cut.rib_moment == approx(cut.total_moment, rel=1e-3)


@pytest.mark.parametrize("y", [0.37, 1])
def test_adjoining_cuts_add_up_and_share_a_rib_between_them(y):
    across = cantilever().applied.moments.across
    whole, first, second = (across((1, a), (1, b)) for a, b in [(-1, 3), (0, y), (y, 2)])
    for key in ("total_moment", "total_shear", "rib_moment", "width"):
        assert getattr(first, key) + getattr(second, key) == approx(getattr(whole, key))
    assert first.rib_moment == approx(whole.rib_moment / 2 * (y == 1))


def test_a_cut_has_the_values_of_its_points_in_its_own_axes():
    moments = on_columns().moments
    cut = moments.across((1.75, 0.1), (3.55, 2.5))
    inside = np.flatnonzero(np.diff(cut.distance)[:-1] * np.diff(cut.distance)[1:] > 1e-9) + 1
    inside = inside[np.isfinite(cut.moment[inside - 1] + cut.moment[inside + 1])]
    at, (c, s) = moments.at(cut.points[inside]), (0.8, -0.6)
    assert np.isnan(cut.moment).sum() == 1 and len(inside) > 20
    moment = at.mx * c * c + at.my * s * s + 2 * at.mxy * s * c
    twist = (at.my - at.mx) * s * c + at.mxy * (c * c - s * s)
    expected = np.array([moment, twist, at.vx * c + at.vy * s])
    found = np.array([cut.moment, cut.twist, cut.shear])[:, inside]
    assert found == approx(expected, abs=1e-6, nan_ok=True)


def test_values_at_points_obey_equilibrium():
    moments, step = on_columns().moments, 1e-5
    middles = moments.mesh.points[moments.mesh.triangles].mean(axis=1)
    middles = middles[~moments.at(middles).is_rigid]
    steps = step * np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (0, 0)])
    at = moments.at(middles + steps[:, None])
    vx = (at.mx[0] - at.mx[1] + at.mxy[2] - at.mxy[3]) / (2 * step)
    assert at.vx[4] == approx(vx, rel=1e-4, abs=1e-4)
    load = -(at.vx[0] - at.vx[1] + at.vy[2] - at.vy[3]) / (2 * step)
    assert load == approx(DEAD + moments.factor * PRESSURE, rel=1e-3)


def test_on_a_side_the_value_is_the_mean_and_the_utilisation_the_greater():
    moments = cantilever().moments
    ends = moments.mesh.points[moments.mesh.edges]
    aside = 1e-7 * np.diff(ends, axis=1)[:, 0] @ [[0, 1], [-1, 0]]
    at = moments.at(ends.mean(axis=1) + np.multiply.outer([0, 1, -1], aside))
    assert np.nanmax(np.abs(at.mxy[1] - at.mxy[2])) > 0.1
    assert at.mxy[0] == approx(np.nanmean(at.mxy[1:], axis=0), abs=1e-3)
    assert at.utilisation[0] == approx(np.nanmax(at.utilisation[1:], axis=0), abs=1e-3)


def test_points_off_the_slab_and_in_a_rigid_zone():
    result = on_columns()
    points = [(2.5, 1.5), (7, 1), (np.nan, 1), (1.3, 1.5), (1, 1.4), (1 - 1e-7, 1.4)]
    at = result.moments.at(points)
    assert np.isnan([at.mx[:3], at.utilisation[:3], result.mechanism.at(points).kx[:3]]).all()
    assert at.is_rigid.tolist() == [False, False, False, True, False, False] and at.mx[3] == 0
    assert at.mx[4] == approx(at.mx[5], abs=1e-3) and at.mx[4] != 0
    assert result.moments.at((1, 0.5)).mx.shape == () and result.moments.at([]).mx.shape == (0,)


@pytest.mark.parametrize("points", [[1, 2, 3], [("1 m", "2 m")], [(1, 2), (3,)], None, 4])
def test_what_is_no_point_is_refused(points):
    with pytest.raises(InputError, match="pairs of plain numbers"):
        cantilever().moments.at(points)


@pytest.mark.parametrize(
    ("end", "words"),
    [((9, 5), "misses the slab"), ((9, 0), "two different"), ([(1, 1)] * 2, "two points")],
)
def test_a_cut_that_is_none_is_refused(end, words):
    with pytest.raises(InputError, match=words):
        cantilever().moments.across((9, 0), end)


def test_the_mechanism_has_the_curvature_of_its_deflection():
    mechanism, step = on_columns().mechanism, 1e-4
    assert mechanism.at(mechanism.points).deflection == approx(mechanism.deflection, abs=1e-8)
    corners = mechanism.mesh.points[mechanism.mesh.triangles]
    middles = corners[shapely.minimum_clearance(shapely.polygons(corners)) > 0.01].mean(axis=1)
    grid = step * np.stack(np.meshgrid([-1, 0, 1], [-1, 0, 1], indexing="ij"), axis=-1)
    at = mechanism.at(middles + grid[:, :, None])
    w = at.deflection / step**2
    assert np.abs(at.kx).max() > 0.01
    assert at.kx[1, 1] == approx(2 * w[1, 1] - w[0, 1] - w[2, 1], abs=1e-4)
    assert at.kxy[1, 1] == approx((w[0, 2] + w[2, 0] - w[0, 0] - w[2, 2]) / 4, abs=1e-4)


def test_the_dissipation_sums_to_the_work_equation():
    result = on_columns()
    mechanism, parts = result.mechanism, result.mechanism.dissipation
    assert len(parts.triangles) == len(mechanism.mesh.triangles)
    assert len(parts.edges) == len(parts.rotations) == len(mechanism.mesh.edges)
    # The loads' work is found again here, from the deflection alone.
    corners = mechanism.points[mechanism.triangles]
    middles = (corners + np.roll(corners, 1, axis=1)) / 2
    volume = shapely.area(shapely.polygons(corners)) @ mechanism.at(middles).deflection.mean(axis=1)
    shares = (np.arange(2000)[:, None] + 0.5) / 2000
    on_line = mechanism.at(LINE[0] + shares * np.subtract(LINE[1], LINE[0])).deflection.mean()
    work = PRESSURE * volume + 10 * mechanism.at(FORCE).deflection + 3 * 5**0.5 * on_line
    assert mechanism.work(scaled=True) == approx(work, rel=1e-5)
    assert parts.total == approx(DEAD * volume + result.upper * work, rel=1e-5)


def test_a_cantilever_dissipates_in_one_hinge():
    mechanism = cantilever().mechanism
    parts, mesh = mechanism.dissipation, mechanism.mesh
    at_root = (np.abs(mesh.points[mesh.edges, 0]) < 1e-9).all(axis=1)
    assert parts.rotations[at_root] == approx(-1 / 4, rel=0.02)
    assert parts.edges[at_root].sum() == approx(80 * 2 / 4, rel=0.02)
    assert parts.ribs == approx({"rib 1": 40 / 4}, rel=0.02)


def test_a_support_that_gives_way_is_in_the_dissipation():
    slab = {"outline": [(0, 0), (2, 0), (2, 2), (0, 2)], "capacity": STEEL}
    model = limitopt.Model(slab=slab, soil=[{"bearing": 7}], loads=[{"kind": "area", "value": 1}])
    mechanism = limitopt.solve(model, 0.1).mechanism
    assert mechanism.dissipation.supports == approx(
        {"soil 1": 7 * mechanism.work(scaled=True)}, rel=1e-3
    )


def test_a_saved_result_offers_it_all_with_no_solver(tmp_path, monkeypatch):
    result = cantilever()
    result.save(tmp_path / "a.npz")
    monkeypatch.setattr("cvxpy.Problem", None)
    saved = limitopt.verify(tmp_path / "a.npz")
    assert saved.moments.at((1, 0.3)).mx == result.moments.at((1, 0.3)).mx
    assert saved.applied.moments.across((0, 0), (0, 2)).total_moment == approx(-80)
    assert saved.mechanism.dissipation.total == approx(result.mechanism.dissipation.total)
    saved.plot(panels="mesh, mx, convergence")
    saved.vtu(tmp_path / "a.vtu")
    grid = meshio.vtu.read(tmp_path / "a.vtu")
    assert (grid.point_data["vx"] == result.moments.vx).all()
    applied = result.applied.moments.at(grid.points[:, :2])
    assert np.median(np.abs(grid.point_data["applied_shear"] - applied.shear)) < 1e-3
    assert grid.point_data["applied_factor"] == approx(1)


def test_a_node_on_a_clamped_edge_has_the_moment_of_that_edge():
    """Two triangles touch the middle of the edge by a corner only, and they sag there."""
    found = limitopt.study(hard_slabs.slab("clamped"), meshes="crossed", degrees=[(2, 2)], levels=2)
    moments = found.series[0].rows[1].result.moments
    assert moments.at((0, 0.5)).mx == approx(-1, abs=1e-4)
    assert pickle.loads(pickle.dumps(moments.at((0, 0.5)))).utilisation == approx(1, abs=1e-4)


def applied_moments(**keys):
    return limitopt.solve(limitopt.Model(**keys), 0.9, applied=True).applied.moments


def test_a_moment_on_a_rigid_zone_is_not_in_the_shear_at_its_face():
    moments = applied_moments(
        slab={"outline": [(0, 0), (3, 0), (3, 2), (0, 2)], "capacity": {"m": 400, "m_top": 400}},
        zones=[{"outline": [(1.3, 0.8), (1.7, 0.8), (1.7, 1.2), (1.3, 1.2)], "rigid": True}],
        walls=[{"line": [(x, 0), (x, 2)]} for x in (0, 3)],
        loads=[
            {"kind": "point", "at": (1.5, 1), "value": 400},
            {"kind": "moment", "at": (1.5, 1), "angle": 0, "value": 150},
        ],
    )
    for x, shear in [(1.3, 200 - 150 / 3), (1.7, -200 - 150 / 3)]:
        assert moments.across((x, 0), (x, 2)).total_shear == approx(shear, rel=1e-5)
        assert moments.across((x, 2), (x, 0)).total_shear == approx(-shear, rel=1e-5)


def test_cuts_that_are_typed_to_the_millimetre_on_a_skew_slab():
    """Two spans of 4 with a rib along one edge. Statics gives the end span from its reaction."""

    def turned(*points):
        cos, sin = np.cos(np.radians(33)), np.sin(np.radians(33))
        return np.round(np.array(points) @ [[cos, sin], [-sin, cos]], 3).tolist()

    model = limitopt.Model(
        snap="2 mm",
        slab={
            "outline": turned((0, 0), (8, 0), (8, 3), (0, 3)),
            "edges": ["free", "simple", "free", "clamped"],
            "capacity": STEEL,
        },
        walls=[{"line": turned((4, 0), (4, 3))}],
        ribs=[{"line": turned((0, 0), (8, 0)), "sagging": 90, "hogging": 90}],
        loads=[{"kind": "area", "value": 4}],
    )
    result = limitopt.solve(model, 0.9)
    across, load = result.moments.across, 12 * result.moments.factor
    far, clamped, wall = (each.force for each in result.statics.reactions)
    for x in (4.5, 5, 5.5, 6, 6.5):
        cut = across(*turned((x, 0), (x, 3)))
        expected = far * (8 - x) - load * (8 - x) ** 2 / 2, load * (8 - x) - far
        assert (cut.total_moment, cut.total_shear) == approx(expected, abs=0.003 * load)
    for beyond in (0.5, 0.77, 1, 2):
        at_root, at_wall = (across(*turned((x, -beyond), (x, 3 + beyond))) for x in (0, 4))
        assert (at_root.width, at_root.total_shear) == approx((3, clamped), rel=1e-3)
        beside = (clamped - 4 * load, clamped + wall - 4 * load)
        assert any(at_wall.total_shear == approx(each, rel=1e-3) for each in beside)


@pytest.mark.parametrize("joint", ["rigid", "pinned"])
def test_the_cuts_round_a_columns_faces_sum_to_its_load(joint):
    moments = applied_moments(
        slab={
            "outline": [(-3, -2), (4, -2), (4, 3), (-3, 3)],
            "edges": "symmetry",
            "capacity": STEEL,
        },
        columns=[{"at": (0, 0), "size": (0.4, 0.6), "joint": joint}],
        loads=[{"kind": "area", "value": 5}],
    )
    corners = [(-0.2, -0.3), (0.2, -0.3), (0.2, 0.3), (-0.2, 0.3), (-0.2, -0.3)]
    for sign in (1, -1):
        cuts = [moments.across(*ends) for ends in pairwise(corners[::sign])]
        assert sign * sum(each.total_shear for each in cuts) == approx(5 * (35 - 0.24), rel=1e-5)
    parts = [moments.across((0.2, a), (0.2, b)) for a, b in pairwise([-2, -0.3, 0.3, 3])]
    whole = moments.across((0.2, -2), (0.2, 3))
    assert sum(each.total_shear for each in parts) == approx(whole.total_shear)


def test_the_vtu_keeps_the_applied_shear_on_either_side_of_a_wall(tmp_path):
    slab = {"outline": [(0, 0), (8, 0), (8, 1), (0, 1)], "capacity": STEEL}
    slab["edges"] = ["symmetry", "simple"] * 2
    loads = [{"kind": "area", "value": 10}]
    model = limitopt.Model(slab=slab, walls=[{"line": [(4, 0), (4, 1)]}], loads=loads)
    limitopt.solve(model, 0.9, applied=True).vtu(tmp_path / "a.vtu")
    grid = meshio.vtu.read(tmp_path / "a.vtu")
    on_wall = grid.point_data["applied_vx"][np.abs(grid.points[:, 0] - 4) < 1e-9]
    assert np.abs(on_wall) == approx(5 * 10 * 4 / 8, rel=0.01)


@pytest.mark.parametrize(("joint", "decimals"), [("rigid", 3), ("rigid", 2), ("pinned", 2)])
def test_the_cuts_round_a_turned_column_may_be_rounded(joint, decimals):
    outline = [(-3, -2), (4, -2), (4, 3), (-3, 3)]
    model = limitopt.Model(
        slab={"outline": outline, "edges": "symmetry", "capacity": STEEL},
        columns=[{"at": (0, 0), "size": (0.4, 0.4), "angle": 17, "joint": joint}],
        loads=[{"kind": "area", "value": 5}],
    )
    moments, angles = limitopt.solve(model, 0.9).moments, np.radians(17 + 45 + 90 * np.arange(5))
    corners = np.round(0.08**0.5 * np.column_stack([np.cos(angles), np.sin(angles)]), decimals)
    total = sum(moments.across(*ends).total_shear for ends in pairwise(corners))
    assert total == approx(moments.factor * 5 * (35 - 0.16), rel=1e-5)


def test_a_cut_just_beside_a_wall_stays_on_its_side():
    """Neither an opening on its other side, nor a crossing beyond its end, may move it."""
    model = limitopt.Model(
        slab={
            "outline": [(0, 0), (8, 0), (8, 6), (0, 6)],
            "edges": ["free", "simple"] * 2,
            "capacity": STEEL,
        },
        openings=[{"outline": [(4.01, 4), (5, 4), (5, 5), (4.01, 5)]}],
        walls=[{"line": [(4, 0), (4, 3)]}],
        loads=[{"kind": "area", "value": 10}],
    )
    result = limitopt.solve(model, 0.9)
    across, (_, left, wall) = result.moments.across, (r.force for r in result.statics.reactions)
    load = 10 * result.moments.factor * 4.005 * 6
    assert across((4.005, 0), (4.005, 6)).total_shear == approx(left + wall - load, rel=1e-5)
    left, right = (across((x, 0), (x, 1)).total_shear for x in (3.998, 4.002))
    askew = across((4.002, 0), (4.001, 1)).total_shear
    assert abs(askew - right) < 0.1 * abs(left - right)
