"""A material or an incident field that is a Python function of position."""

from collections.abc import Callable, Iterable
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

# How many of its first points a function is asked for again, each time, to see that it has not changed.
_RECHECKED = 256


class PositionFunction:
    """Calls a user's function on the solver's points, and checks what it returns."""

    def __init__(self, name: str, function: Callable[..., ArrayLike], dimension: int) -> None:
        self._name = name
        self._function = function
        self._dimension = dimension
        self._first_points = np.empty((0, 3))
        self._first_values: NDArray[np.complex128] = np.empty(0, np.complex128)

    def __call__(self, coordinates: bytearray) -> bytes:
        points = np.frombuffer(coordinates).reshape(-1, 3)
        values = self._values(np.concatenate([points, self._first_points]))
        values, again = values[: len(points)], values[len(points) :]
        if len(again) == 0:
            stride = len(points) // _RECHECKED + 1
            self._first_points, self._first_values = points[::stride].copy(), values[::stride].copy()
        elif self._has_changed(again):
            raise ValueError(
                f"{self._name}: the function now gives other values at the same points; if it uses a "
                "variable that has changed, bind that, as in `lambda x, y, a=a: a * x`"
            )
        return values.tobytes()

    def _has_changed(self, again: NDArray[np.complex128]) -> bool:
        before = self._first_values
        if again.tobytes() == before.tobytes():
            return False
        # Rounding may depend on a point's place in its array.
        size = np.abs(before[np.isfinite(before)]).max(initial=0)
        return not np.allclose(again, before, rtol=0, atol=1e-12 * size, equal_nan=True)

    def _values(self, points: NDArray[np.float64]) -> NDArray[np.complex128]:
        given = self._function(*points.T[: self._dimension].copy())
        if self._name == "incident" and (isinstance(given, tuple | list) or np.ndim(given) == 2):
            return np.stack(
                [self._checked(part, points) for part in cast(Iterable[ArrayLike], given)], axis=1
            )
        return self._checked(given, points)

    def _checked(self, given: ArrayLike, points: NDArray[np.float64]) -> NDArray[np.complex128]:
        values = np.asarray(given)
        if values.dtype.kind not in "biufc" or values.shape not in {(), (len(points),)}:
            raise ValueError(
                f"{self._name}: the function was given arrays of shape {(len(points),)}, and must return "
                f"numbers of that shape, but it returned {values.dtype} of shape {values.shape}"
            )
        return np.broadcast_to(values, len(points)).astype(np.complex128)
