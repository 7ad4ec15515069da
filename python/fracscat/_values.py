"""What measures return."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class CrossSectionValues:
    """The power taken from a plane wave of unit intensity: lengths in the plane, and areas in space."""

    scattering: float
    absorption: float
    extinction: float
    scattering_efficiency: float
    """Each efficiency is a cross section over that of the disc or ball of equal volume."""
    absorption_efficiency: float
    extinction_efficiency: float
    asymmetry: float
    """The mean cosine of the scattering angle."""
    value_error: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    """The estimated absolute error of each, by its name."""


@dataclass(frozen=True)
class BackscatterValues:
    """What comes back towards the source."""

    radar_cross_section: float
    target_strength: float
    """In decibels."""
    lidar_ratio: float | None = None
    """For light."""
    linear_depolarisation_ratio: float | None = None
    """For light in space."""
    value_error: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    """The estimated absolute error of each, by its name."""


class Measured(Mapping[str, Any]):
    """The quantities of a measure, by their names in `results.csv`. They are attributes too.

    Each is a number, or an array with a value for each of the `probes`, or a list such as the eigenvalues.
    """

    def __init__(
        self, quantities: dict[str, Any], value_error: dict[str, Any], probes: NDArray[np.float64] | None
    ) -> None:
        self._quantities = quantities
        self.value_error = value_error
        """The estimated absolute errors, in the same form. A measure that is itself an error has none."""
        self.probes = probes
        """The points or directions, one to a row."""

    def __getitem__(self, name: str) -> Any:
        return self._quantities[name]

    def __getattr__(self, name: str) -> Any:
        quantities = self.__dict__.get("_quantities", {})
        if name not in quantities:
            raise AttributeError(f"the measure has no `{name}`, only {', '.join(quantities)}")
        return quantities[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._quantities)

    def __len__(self) -> int:
        return len(self._quantities)

    def __repr__(self) -> str:
        return f"Measured({', '.join(f'{name}={value!r}' for name, value in self.items())})"
