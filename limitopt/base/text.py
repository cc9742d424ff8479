"""Numbers and users' words as they are shown."""

import math
import unicodedata
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal


def printable(text: str) -> str:
    """Replace control characters, so that a title cannot steer a terminal."""
    return "".join(
        "\ufffd" if char != "\n" and unicodedata.category(char) in ("Cc", "Cs") else char
        for char in text.replace("\t", " ")
    )


def _rounded(value: float, digits: int, rounding: str) -> str:
    number = Decimal(repr(float(value)))
    if not number.is_finite() or number == 0:
        return f"{abs(value) if value == 0 else value:g}"
    step = Decimal(1).scaleb(number.adjusted() - digits + 1)
    rounded = number.quantize(step, rounding=rounding)
    return f"{rounded:f}" if -5 <= number.adjusted() < 9 else f"{rounded:e}"


def figure(value: float, digits: int = 4) -> str:
    """The value to so many significant digits."""
    return _rounded(value, digits, ROUND_HALF_EVEN)


def rounded_down(value: float, digits: int = 5) -> str:
    """A lower bound as text that is still a lower bound."""
    return _rounded(value, digits, ROUND_FLOOR)


def rounded_up(value: float, digits: int = 5) -> str:
    """An upper bound as text that is still an upper bound."""
    return _rounded(value, digits, ROUND_CEILING)


def bounds_text(lower: float | None, upper: float | None, times: float = 1.0) -> str:
    """The bounds on a factor, times a load of either sign, rounded outwards.

    A bound that is None, or infinite, is left out. A narrow gap gets one more digit.
    """
    if upper == 0:
        return "0"
    ends = (-math.inf if lower is None else lower, math.inf if upper is None else upper)
    low, high = sorted(end * times for end in ends)
    if math.isinf(high):
        return "no bound" if math.isinf(low) else f"at least {rounded_down(low)}"
    if math.isinf(low):
        return f"at most {rounded_up(high)}"
    digits = 5 if ends[1] - ends[0] > 1e-3 * ends[1] else 6
    return f"{rounded_down(low, digits)} to {rounded_up(high, digits)}"


def percent(gap: float) -> str:
    return f"{rounded_up(100 * gap, 2) if gap < 0.99 else 100}%"


def place(x: float, y: float) -> str:
    return f"({x:.2f}, {y:.2f})"


def table(rows: list[list[str]], indent: str = "  ") -> str:
    """Plain-text columns: the first aligned left, the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for first, *others in rows:
        cells = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        lines.append((indent + "  ".join([first.ljust(widths[0]), *cells])).rstrip())
    return "\n".join(lines)


def force_text(force: float, largest: float, digits: int = 5) -> str:
    """Format a force with the decimals that suit the largest force of its table."""
    decimals = len(figure(largest, digits).partition(".")[2]) if 1e-4 < largest < 1e9 else None
    return f"{force:.4g}" if decimals is None else f"{round(force, decimals) + 0.0:.{decimals}f}"
