"""Search on one sector of a symmetric slab, and verify what is found on the whole.

Both programmes are convex, so the mean of an optimum and its mirror image is an optimum too.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from limitopt.adaptive.edge_mechanism import free_edge_mechanism
from limitopt.adaptive.options import LEAST_GAP
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
from limitopt.base.errors import VerificationError
from limitopt.mesh.fans import with_fans
from limitopt.mesh.generation import triangulate
from limitopt.mesh.mirroring import mirrors_of
from limitopt.mesh.tagging import MeshedSlab, tag

# Further halves of a round slab would be slivers.
_MOST_MIRRORS = 3


def on_symmetry_sector(
    search: Callable[[MeshedSlab, Run], Proof], slab: MeshedSlab, run: Run
) -> Proof:
    """Return the search's bounds for the whole slab, found on a symmetry sector if possible.

    The sector is a half, a quarter or an eighth of the slab.
    """
    count = run.options.start_elements
    mirrors = () if count is None else mirrors_of(slab.plan, _MOST_MIRRORS)
    if count is None or not mirrors or free_edge_mechanism(slab.plan):
        return search(slab, run)
    plan, copies = mirrors[-1].half, 2 ** len(mirrors)
    own = replace(
        run.with_options(max_elements=max(run.options.max_elements // copies, 1)), mirrors=mirrors
    )
    # A slab that is only nearly symmetric fails on the whole, and is then solved as it is.
    with suppress(VerificationError):
        sector = with_fans(tag(plan, triangulate(plan, max(count // copies, min(count, 16)))))
        if len(sector.mesh) <= own.options.max_elements:
            found = search(sector, own)
            whole = found.mirrored(mirrors)
            # What counts as no strength at all depends a little on the size of the slab.
            if whole.upper <= found.upper * (1 + LEAST_GAP) or run.stop_reason():
                return whole
    return search(slab, run)
