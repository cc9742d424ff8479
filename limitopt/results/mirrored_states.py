"""The states of a symmetric floor under the mirror images of an arrangement, without a solve."""

from contextlib import suppress

from limitopt.base.errors import VerificationError
from limitopt.geometry.arranging import arranged, named_arrangement
from limitopt.geometry.symmetry import axes_of
from limitopt.mesh.mirroring import mirror_image
from limitopt.verification.moments import LowerBound, check_field


def with_mirror_images(state: LowerBound) -> list[LowerBound]:
    """Return the state, and then each verified image of it that loads other bays."""
    plan = state.field.slab.plan
    if plan.bays is None or plan.arrangement is None:
        return [state]
    axes, centres = list(axes_of(arranged(plan, None))), plan.bays.boxes.mean(axis=1)
    found = {plan.arrangement: state}
    # Two reflections in turn give every rotation that the floor has.
    for axis in 2 * axes:
        for loaded, each in list(found.items()):
            bays = plan.bays.at(axis.points(centres[list(loaded.bays)]))
            if (image := named_arrangement(plan, bays.tolist())) not in found:
                with suppress(VerificationError):
                    found[image] = check_field(
                        mirror_image(each.field, axis, arranged(plan, image))
                    )
    return list(found.values())
