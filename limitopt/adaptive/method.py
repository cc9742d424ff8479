"""The three ways to bound a collapse factor, and what each of them gives."""

from enum import StrEnum

from limitopt.base.errors import InputError
from limitopt.base.schema import suggestion


class Method(StrEnum):
    """Names a method. Each is equal to its name as text."""

    BRACKET = "bracket"  # both bounds, from curved mechanisms and moment fields
    RIGID = "rigid"  # an upper bound, from yield lines that are searched for
    PATTERN = "pattern"  # an upper bound, from the model's own yield lines

    @classmethod
    def named(cls, name: object) -> "Method":
        """Return the method of this name, or raise InputError."""
        if name not in (names := [each.value for each in cls]):
            raise InputError(f"there is no method '{name}': {suggestion(str(name), names)}")
        return cls(str(name))

    @property
    def has_lower_bound(self) -> bool:
        """Return whether it finds moments. The others give straight yield lines alone."""
        return self is Method.BRACKET

    @property
    def takes_given_lines(self) -> bool:
        """Return whether it evaluates the model's yield lines, and searches for nothing."""
        return self is Method.PATTERN

    def lower_bound(self, proved: float) -> float | None:
        """Return this factor as the lower bound, or None if the method gives no such bound."""
        return proved if self.has_lower_bound else None
