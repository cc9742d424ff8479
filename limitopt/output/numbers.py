"""Numbers in a table."""

from limitopt.base.text import figure


def force_text(force: float, largest: float, digits: int = 5) -> str:
    """Format a force with the decimals that suit the largest force of its table."""
    decimals = len(figure(largest, digits).partition(".")[2]) if 1e-4 < largest < 1e9 else None
    return f"{force:.4g}" if decimals is None else f"{round(force, decimals) + 0.0:.{decimals}f}"
