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
# The divisors of ordinary fractions, and those that change a unit, as in "450/1000 m".
_USUAL_DIVISORS = {"in": _INCH_DIVISIONS, "ft": (3, 12, *_INCH_DIVISIONS), "m": (100,)}
_CONVERSIONS = (144, 1000, 1728)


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


def read_amount(text: str) -> float:
    """Return the value of a decimal, a fraction, or a whole number and a fraction."""
    if "/" not in text:
        return number(text)
    *whole, above, below = map(int, re.findall(r"\d+", text))
    if not below:
        raise ValueError(f"has the fraction {shown(text)}, which divides by zero")
    if whole and above >= below:
        raise ValueError(
            f"has the fraction {shown(text)}, which is not a whole number and a part of one: "
            "correct it, or give a decimal"
        )
    return sum(whole) + above / below


def other_reading(amount: str, unit: str) -> str | None:
    """Return what else a fraction may stand for, or None if the amount has only one reading."""
    if not (fraction := re.fullmatch(r"(-?)(\d+) ?/ ?(\d+)", amount)):
        return None
    sign, above, below = fraction[1], int(fraction[2]), int(fraction[3])
    if below not in (*_USUAL_DIVISORS.get(unit, ()), *_CONVERSIONS):
        # As in "40/50 psf".
        return f'"{sign}{above} {unit}" or "{sign}{below} {unit}"'
    # Text that is copied from a drawing often loses the space in "1 1/2".
    for whole, part in (divmod(above, 10), divmod(above, 100)):
        if below in _INCH_DIVISIONS and above > below and whole and part % 2 and part < below:
            return f'"{sign}{whole} {part}/{below} {unit}"'
    return None
