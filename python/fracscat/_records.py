"""Incident fields, materials and rules, as an experiment file has them. In a sweep, they may hold lists."""

from dataclasses import KW_ONLY, dataclass

from ._text import FilePath, Record, Value


@dataclass(frozen=True, eq=False, repr=False)
class PlaneWave(Record):
    """A plane wave along a `direction`; at `degrees` from +x in the plane; or at `polar` and `azimuth`.

    For light, the `polarisation` is "AlongAxis" or "InPlane" in the plane, and a vector such as (1, 0, 0)
    or (1, 1j, 0) in space. Without one, intensities are averaged over two crossed waves.
    """

    direction: Value = None
    _: KW_ONLY
    degrees: Value = None
    polar: Value = None
    azimuth: Value = None
    polarisation: Value = None


@dataclass(frozen=True, eq=False, repr=False)
class PointSource(Record):
    """The fundamental solution, centred `at` a point outside the scatterer."""

    at: Value


@dataclass(frozen=True, eq=False, repr=False)
class Source(Record):
    """The f of Δu + k²(1 + m)u = −f on the scatterer, as an expression in x, y and z."""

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

    `unit` is that of the file's wavelengths, if the file does not say.
    """

    file: FilePath
    _: KW_ONLY
    unit: str | None = None
    decimal: str | None = None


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
