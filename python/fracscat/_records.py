"""Incident fields, materials and rules, as an experiment file has them. In a sweep, they may hold lists."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from ._core import Tree
from ._tree import FilePath, Record, Value


@dataclass(frozen=True, eq=False, repr=False)
class PlaneWave(Record):
    """A plane wave along a `direction`; at `degrees` from +x in the plane; or at `polar` and `azimuth`.

    For light, the `polarisation` is "AlongAxis" or "InPlane" in the plane, and "H", "V" or a vector such
    as (1, 1j, 0) in space. Without one, intensities are averaged over two crossed waves.
    """

    direction: Value = None
    _: KW_ONLY
    degrees: Value = None
    polar: Value = None
    azimuth: Value = None
    polarisation: Value = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GaussianBeam(PlaneWave):
    """A beam whose field across its `focus` is exp(−ρ²/`waist`²). Its other fields are a `PlaneWave`'s."""

    waist: Value
    focus: Value = None


@dataclass(frozen=True, eq=False, repr=False)
class Dipole(Record):
    """A dipole `at` a point outside the scatterer. Its `moment` may be complex."""

    at: Value
    moment: Value


@dataclass(frozen=True, eq=False, repr=False)
class PointSource(Record):
    """The fundamental solution, centred `at` a point outside the scatterer."""

    at: Value


@dataclass(frozen=True, eq=False, repr=False)
class Source(Record):
    """The f of Δu + k²(1 + m)u = −f, as an expression in x, y and z.

    A density that decays is taken whole, wherever it lies. Any other fills the scatterer.
    """

    density: Value


@dataclass(frozen=True, eq=False, repr=False)
class Orientations(Record):
    """An average over `count` plane waves, spread evenly over the circle or the sphere."""

    count: int


@dataclass(frozen=True, eq=False, repr=False)
class RandomOrientation(Record):
    """The average over all orientations of the scatterer."""


@dataclass(frozen=True, eq=False, repr=False)
class Table(Record):
    """An `index` that is interpolated from a file at each wavelength. It needs a `length_unit`.

    The other fields say what the file does not. `unit` is that of its wavelengths or energies.
    `wavelength`, `n`, `k`, `eps1` and `eps2` name columns, by heading or by number from 1, and `k=0`
    means that nothing is absorbed. `decimal` is "Point" or "Comma".
    """

    file: FilePath
    _: KW_ONLY
    unit: str | None = None
    decimal: str | None = None
    wavelength: str | int | tuple[str | int, str | int] | None = None
    n: str | int | None = None
    k: str | int | None = None
    eps1: str | int | None = None
    eps2: str | int | None = None

    def _fields(self) -> dict[str, Any]:
        return {name: _as_headings(value) for name, value in self._given().items()}


def _as_headings(value: object) -> object:
    """A heading such as `(n-1)` or `300` must not be parsed as a value."""
    if isinstance(value, tuple | list):
        return tuple(map(_as_headings, value))
    return Tree.text(value) if isinstance(value, str) else value


@dataclass(frozen=True, eq=False, repr=False)
class Barycentre(Record):
    """The paper's one-point `quadrature`, with widths for the order `alpha` unless they are given."""

    alpha: Value = None
    _: KW_ONLY
    regular: Value = None
    singular: Value = None
    smooth: Value = None
    source: Value = None
    functional: Value = None
