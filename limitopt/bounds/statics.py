"""Equilibrium of a moment field of any degree, as sparse rows."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, hstack

from limitopt.base.arrays import Floats, Ints, pairing
from limitopt.base.errors import InputError
from limitopt.bounds import bernstein
from limitopt.bounds.bernstein import from_linear, scaled_rows, size, sparse
from limitopt.geometry.plan import UNSCALED
from limitopt.geometry.support_kinds import GREATEST, LEAST
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.model import label

# Capacities are cut by this share, so that the solver's errors leave the field inside them.
MARGIN = 1e-6


class Equilibrium(NamedTuple):
    """Holds the rows of equilibrium on x = (Mxx, Myy, Mxy, rib moments, footprint forces).

    With f = unscaled + factor·scaled from the matching loads, they require `balance @ x + f == 0`,
    `bearing @ x + f >= 0`, and `limits @ x + headroom >= 0`.
    """

    balance: csr_array
    balance_loads: Floats  # (rows, 2)
    bearing: csr_array  # how far reactions are inside their limits, which count as unscaled loads
    bearing_loads: Floats
    limits: csr_array  # partial fixity
    headroom: Floats
    moments: slice
    ribs: csr_array  # from x[rib_unknowns] to the control values (R, degree + 2) of the ribs
    rib_unknowns: slice
    rib_of_unknown: Ints
    # Of all the rows that `load_rows` gives: those in `balance`, and those in `bearing` with the
    # sign that each has there.
    balance_rows: Ints
    bearing_rows: Ints
    bearing_signs: Floats


def _rib_numbering(slab: MeshedSlab, degree: int) -> tuple[csr_array, Ints]:
    """Return the matrix from the ribs' unknowns to control values, and each unknown's rib."""
    # Pieces share the moment at a joint, and a free end has none.
    ribs = slab.ribs
    count, width = len(ribs.rib), degree + 2
    numbers: Ints = np.full(
        (count + 1, width), -1
    )  # the last row takes the clamped ends' missing side
    numbers[:count, 1:-1] = np.arange(count * degree).reshape(count, degree)
    joints = count * degree + np.arange(len(ribs.joints))
    numbers[ribs.joints[:, 0], -1] = numbers[ribs.joints[:, 1], 0] = joints
    numbers = numbers[:count].ravel()
    shape = (len(numbers), count * degree + len(joints))
    owner = np.concatenate([np.repeat(ribs.rib, degree), ribs.rib[ribs.joints.max(axis=1)]])
    return sparse(1.0 * (numbers >= 0), np.arange(len(numbers)), numbers, shape), owner


def _rib_forces(slab: MeshedSlab, degree: int, values: csr_array) -> tuple[csr_array, csr_array]:
    """Return the matrices from rib moments to downward loads on edges and forces on vertices."""
    mesh, ribs = slab.mesh, slab.ribs
    count, lengths = len(ribs.rib), mesh.lengths[ribs.edge]
    shear = bernstein.line_derivative(lengths, degree + 1) @ values
    steps = np.arange(degree)
    order = np.where((ribs.ends[:, :1] == mesh.edges[ribs.edge, :1]), steps, steps[::-1])
    pieces = np.arange(count * degree).reshape(count, degree)
    shape = (len(mesh.edges) * degree, count * degree)
    to_edges = sparse(1.0, degree * ribs.edge[:, None] + order, pieces, shape)
    ends = (degree + 1) * np.arange(count)[:, None] + np.array([0, degree])
    to_vertices = sparse(np.array([1.0, -1.0]), ribs.ends, ends, (len(mesh.points), shear.shape[0]))
    return to_edges @ bernstein.line_derivative(lengths, degree) @ shear, to_vertices @ shear


def _slab_forces(slab: MeshedSlab, degree: int) -> tuple[csr_array, csr_array, csr_array]:
    """Return the matrices from slab moments to downward pressures, line loads and forces."""
    mesh = slab.mesh
    dx, dy = bernstein.partials(mesh, degree)
    ex, ey = bernstein.partials(mesh, degree - 1)
    div_div = hstack([ex @ dx, ey @ dy, 2 * ex @ dy])

    # Vn = Qn + ∂Mnt/∂t, with Q = div M.
    n, t = mesh.side_normals, mesh.side_tangents
    twist = pairing(n, t)
    by_x = pairing(n, np.array([1.0, 0.0])) + t[:, :1] * twist
    by_y = pairing(n, np.array([0.0, 1.0])) + t[:, 1:] * twist
    shears = hstack(
        [
            bernstein.edge_sum(mesh, degree - 1, by_x[:, c]) @ dx
            + bernstein.edge_sum(mesh, degree - 1, by_y[:, c]) @ dy
            for c in range(3)
        ]
    )

    points = len(mesh) * size(degree)
    ends = bernstein.side_points(mesh, degree)[:, [0, -1], None] + points * np.arange(3)
    signed = np.array([[1.0], [-1.0]]) * twist[:, None]
    corners = sparse(signed, mesh.sides[..., None], ends, (len(mesh.points), 3 * points))
    return csr_array(div_div), csr_array(-shears), -corners


def check_lower_degree(slab: MeshedSlab, degree: int) -> None:
    """Raise InputError if moments of this degree cannot balance the loads."""
    if degree < slab.least_lower_degree:
        index = int(slab.plan.varying_pressures[0])
        raise InputError(
            f"{label('load', index, slab.plan.model.loads[index])} varies over its area, so the "
            f"lower degree must be at least {slab.least_lower_degree}, not {degree}"
        )


def _rows_each(degree: int) -> list[int]:
    """Return the rows of one triangle, edge, vertex, edge's moment and pinned footprint."""
    return [size(degree - 2), degree, 1, degree + 1, 1]


def row_weights(slab: MeshedSlab, degree: int) -> Floats:
    """Return what turns each row into a force, and so gives it the size of the moments."""
    mesh, counts = slab.mesh, _rows_each(degree)
    weights = [mesh.areas / counts[0], mesh.lengths / counts[1]]
    weights += [np.ones(len(each)) for each in (mesh.points, mesh.edges, slab.pinned)]
    return np.concatenate([np.repeat(w, count) for w, count in zip(weights, counts, strict=True)])


def load_rows(slab: MeshedSlab, degree: int) -> Floats:
    """Return the UNSCALED and SCALED loads (rows, 2) in every row, whatever supports it."""
    span = slab.span_loads
    kinds = [
        from_linear(span.triangles, degree - 2),
        from_linear(span.edges, degree - 1),
        span.vertices,
        from_linear(-span.couples, degree),
        slab.pinned_areas[:, None] * slab.pinned_loads,
    ]
    loads = np.concatenate([kind.reshape(-1, 2) for kind in kinds])
    return np.asarray(row_weights(slab, degree)[:, None] * loads)


def statics(slab: MeshedSlab, degree: int) -> Equilibrium:
    """Assemble the equilibrium rows for moments of this degree."""
    check_lower_degree(slab, degree)
    mesh, inner = slab.mesh, size(degree - 2)
    rib_values, rib_of_unknown = _rib_numbering(slab, degree)
    in_triangles, on_edges, at_vertices = _slab_forces(slab, degree)
    ribs_on_edges, ribs_at_vertices = _rib_forces(slab, degree, rib_values)

    on_pinned, pinned, footprint = np.flatnonzero(slab.on_pinned), slab.pinned, slab.pinned_index
    pressure = -1 / slab.pinned_areas[footprint]
    rows = inner * on_pinned[:, None] + np.arange(inner)
    from_footprints = sparse(
        pressure[:, None], rows, footprint[:, None], (inner * len(mesh), len(pinned))
    )

    n = mesh.side_normals
    across = pairing(n, n) * np.where(mesh.is_first_side, 1.0, -1.0)[:, None]
    jumps = csr_array(hstack([bernstein.edge_sum(mesh, degree, across[:, c]) for c in range(3)]))
    rib_count, pinned_count = rib_values.shape[1], len(pinned)
    blocks: list[list[csr_array | None]] = [
        [in_triangles, csr_array((in_triangles.shape[0], rib_count)), from_footprints],
        [on_edges, ribs_on_edges, None],
        [at_vertices, ribs_at_vertices, None],
        [jumps, None, None],
        [None, None, csr_array(eye_array(pinned_count))],
    ]
    everything = csr_array(block_array(blocks))

    # A clamped side takes whatever Mnn there is, as a firm support takes whatever force.
    moment_limits = np.where((mesh.is_boundary & slab.is_hinge)[:, None], [-np.inf, np.inf], 0.0)
    held, loads, weights = slab.limits, load_rows(slab, degree), row_weights(slab, degree)
    kinds = [held.triangles, held.edges, held.vertices, moment_limits, slab.pinned_limits]
    limits = np.concatenate(
        [
            np.repeat(kind, count, axis=0)
            for kind, count in zip(kinds, _rows_each(degree), strict=True)
        ]
    )
    everything = scaled_rows(weights, everything)
    is_free = ~np.asarray(limits.any(axis=1))
    row, side = np.nonzero(np.isfinite(limits) & ~is_free[:, None])
    inwards = np.select([side == LEAST, side == GREATEST], [1.0, -1.0])
    bearing_loads = inwards[:, None] * loads[row]
    bearing_loads[:, UNSCALED] += (1 - MARGIN) * weights[row] * np.abs(limits[row, side])
    limited = np.repeat(np.isfinite(slab.hogging_limit), degree + 1)
    moments, others = jumps.shape[1], rib_count + pinned_count
    return Equilibrium(
        balance=everything[is_free],
        balance_loads=loads[is_free],
        bearing=scaled_rows(inwards, everything[row]),
        bearing_loads=bearing_loads,
        limits=csr_array(hstack([jumps[limited], csr_array((int(limited.sum()), others))])),
        headroom=np.repeat(slab.hogging_limit, degree + 1)[limited],
        moments=slice(0, moments),
        ribs=rib_values,
        rib_unknowns=slice(moments, moments + rib_count),
        rib_of_unknown=rib_of_unknown,
        balance_rows=np.flatnonzero(is_free),
        bearing_rows=row,
        bearing_signs=inwards,
    )
