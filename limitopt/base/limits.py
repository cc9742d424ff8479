"""The largest mesh that any input may ask for."""

from limitopt.base.errors import InputError

MAX_TRIANGLES = 200_000


def too_many_triangles() -> InputError:
    return InputError(
        f"needs a starting mesh over the limit of {MAX_TRIANGLES:,} triangles: simplify it"
    )
