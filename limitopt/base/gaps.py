"""The gap between the bounds, as people write it."""

from limitopt.base.errors import InputError


def read_gap(gap: float | str, name: str = "the gap") -> float:
    """A share, or text such as "1%" or "0.01". The text "0.5" could mean either, so is refused."""
    if not isinstance(gap, str):
        return gap
    if "," in gap:
        raise InputError(f"{name} {gap}: write a decimal point, not a decimal comma")
    is_percent = gap.strip().endswith("%")
    try:
        value = float(gap.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"{name} {gap}: give a percentage, as in 1%") from None
    if not is_percent and value >= 0.25:
        raise InputError(f"{name} {gap} is ambiguous: write it with a per cent sign, as in 0.5%")
    return value / 100 if is_percent else value
