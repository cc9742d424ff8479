"""Divide one time limit among the bounds and what is found or drawn after them."""

import time
from dataclasses import dataclass

# The shares of the limit that are kept for the state under the applied loads, for the straight
# yield lines, and for the pictures. What one stage leaves unused passes to the next.
_STATE, _LINES, _PICTURES = 0.3, 0.05, 0.1
# A stage that is already late still gets a time limit that it can accept.
_LEAST_SECONDS = 1e-3


@dataclass(frozen=True)
class TimeShares:
    """The seconds that each stage of a run may still take."""

    started: float  # on the clock of time.monotonic
    limit: float
    has_state: bool = False
    has_lines: bool = False
    has_pictures: bool = False

    def _left_until(self, seconds: float) -> float:
        return max(seconds - (time.monotonic() - self.started), _LEAST_SECONDS)

    @property
    def _lines_by(self) -> float:
        return 1 - _PICTURES * self.has_pictures

    @property
    def _state_by(self) -> float:
        return self._lines_by - _LINES * self.has_lines

    @property
    def bounds_by(self) -> float:
        """Return the seconds from the start by which the bounds are due."""
        return self.limit * (self._state_by - _STATE * self.has_state)

    @property
    def for_bounds(self) -> float:
        return self._left_until(self.bounds_by)

    @property
    def for_state(self) -> float:
        return self._left_until(self.limit * self._state_by)

    @property
    def for_lines(self) -> float:
        return self._left_until(self.limit * self._lines_by)
