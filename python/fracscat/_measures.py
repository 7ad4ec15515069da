"""Measures, as an experiment file has them: for `Solution.measure`, and for the `measure` of a sweep."""

from dataclasses import dataclass

from ._tree import Record, Value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Measure(Record):
    """What every measure has. `name` tells it from others of its kind in a table."""

    name: str | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Integrated(Measure):
    functional: Value = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _AtAngles(_Integrated):
    degrees: Value = None
    count: int | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _AtScatteringAngles(_AtAngles):
    azimuth: Value = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _InDirections(_AtAngles):
    directions: Value = None
    plane: str | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _AtPoints(_Integrated):
    points: Value = None
    grid: Value = None
    radius: Value = None
    centre: Value = None
    count: int | None = None
    plane: str | None = None


class L2Norm(Measure):
    """The norm of the total field over the scatterer."""


class ConditionNumber(Measure):
    """That of the matrix, without the preconditioner."""


@dataclass(frozen=True, eq=False, repr=False)
class Eigenvalues(Measure):
    """The `count` eigenvalues of k²Vm that have the largest moduli, each as often as its multiplicity."""

    count: Value


@dataclass(frozen=True, eq=False, repr=False)
class Resonances(Measure):
    """The distinct poles `within` a distance of k in the complex plane, by rising real part."""

    within: Value


class DecayRate(Measure):
    """The power that a dipole or a point source gives off and radiates, over that without the scatterer."""


class CrossSections(_Integrated):
    """Cross sections, efficiencies and the asymmetry parameter."""


class Backscatter(_Integrated):
    """The radar cross section and the target strength; for light also the lidar and depolarisation ratios."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FarField(_InDirections):
    """The far field in `directions`, at `degrees` in the plane, or in `count` directions that are spaced evenly.

    `with_source` adds the far field of a `Source` or a `PointSource` itself.
    """

    with_source: bool | None = None


class ScatteredField(_AtPoints):
    """The scattered field at `points`, on a `grid`, or at `count` points at a `radius`."""


class TotalField(_AtPoints):
    """The total field at `points`, on a `grid`, or at `count` points at a `radius`."""


class PhaseFunction(_AtScatteringAngles):
    """|F|² over the scattering cross section, at scattering angles of `degrees`, or `count` even ones.

    In space, `azimuth` turns the scattering plane about the incident direction.
    """


class Mueller(_AtScatteringAngles):
    """The Mueller matrix of light in space, at scattering angles as for a `PhaseFunction`."""


class L2Error(Measure):
    """The norm of the difference from the reference, over the scatterer."""


class IteratedL2Error(Measure):
    """The same for the iterated solution."""


class FarFieldError(_InDirections):
    """The largest difference from the reference's far field."""


class ScatteredFieldError(_AtPoints):
    """The largest difference from the reference's scattered field."""
