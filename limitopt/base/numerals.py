"""Numbers as they are typed or pasted, as in "7½", "1-1/2" or "2×10³"."""

import re
import unicodedata

from limitopt.base.schema import number, shown

DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
AMOUNT = rf"(?:\d+[ -]+)?\d+ ?/ ?\d+|{DECIMAL}"

_SIGNS = str.maketrans("\u2212\u2044\u2215’”′″·⋅×", "-//'\"'\"***")
_RAISED, _LOWERED = "[⁰¹²³⁴-⁹]", "[₀-₉]"
_FRACTION = re.compile(rf"[¼-¾⅐-⅟↉]|{_RAISED}+ ?/ ?(?:{_LOWERED}+|{_RAISED}+|\d+)")
_POWER = re.compile(rf"[⁺⁻]?{_RAISED}+")
_POWER_OF_TEN = re.compile(r"^([-+]? ?)(?:([\d.]+) ?[*x] ?)?10\^([-+]?\d+)")
_INCH_DIVISIONS = (2, 4, 8, 16, 32, 64)


def _unstyled(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_SIGNS)


def plain_text(text: str) -> str:
    """Return the text in keyboard characters, with "7½" as "7 1/2" and "10³" as "1e3".

    Unicode's own normal form would run those digits together, as "71/2" and "103".
    """
    if not text.isascii():
        text = _FRACTION.sub(lambda found: f" {_unstyled(found[0])} ", text.translate(_SIGNS))
        text = _POWER.sub(lambda found: f"^{_unstyled(found[0])}", text)
        # Any other styled digit, such as a subscript, is kept apart from the number before it.
        text = _unstyled("".join(" " * (unicodedata.category(c) == "No") + c for c in text))
    text = " ".join(text.replace("''", '"').split())
    return _POWER_OF_TEN.sub(lambda found: f"{found[1]}{found[2] or 1}e{found[3]}", text)


def read_amount(text: str, *, in_inches: bool = False) -> float:
    """Return the value of a decimal, a fraction, or a whole number and a fraction."""
    if "/" not in text:
        return number(text)
    *whole, above, below = map(int, re.findall(r"\d+", text))
    if not below:
        raise ValueError(f"has the fraction {shown(text)}, which divides by zero")
    if doubt := _other_reading(whole, above, below, in_inches):
        raise ValueError(f"has the fraction {shown(text)}, which {doubt}, or give a decimal")
    return sum(whole) + above / below


def _other_reading(whole: list[int], above: int, below: int, in_inches: bool) -> str | None:
    """Say what else a fraction may stand for, and how to write that."""
    is_division = below in _INCH_DIVISIONS
    # As in "40/50 psf". Nobody divides by so large a number to get so nearly one.
    if below > 16 and not is_division and below <= 3 * above <= 9 * below:
        return "may be two values: keep one"
    if above < below:
        return None
    if whole:
        return "is not a whole number and a part of one: correct it"
    # Text that is copied from a drawing often loses the space in "1 1/2".
    for front, back in (divmod(above, 10), divmod(above, 100)):
        if in_inches and is_division and front and back % 2 and back < below:
            return f'may mean "{front} {back}/{below}": write that'
    return None
