"""Geometries. Each has the fields that it has in an experiment file, and is checked when it is first used."""

import functools
import os
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._tree import FilePath, Keyword, Record, Value, array_tree, keyword_tree


def read_scatterer(geometry: Keyword) -> _core.Scatterer:
    tree = keyword_tree("geometry", geometry)
    # Deriving a tile takes as long as a small solve. But a file may change, so it is read each time.
    is_file = isinstance(geometry, str | os.PathLike) and os.path.isfile(geometry)
    return _remembered(tree) if tree.is_self_contained() and not is_file else _core.Scatterer(tree)


@functools.lru_cache(maxsize=4)
def _remembered(tree: _core.Tree) -> _core.Scatterer:
    return _core.Scatterer(tree)


@dataclass(frozen=True, eq=False, repr=False)
class Geometry(Record):
    """What every geometry has. `name` is what tables call it."""

    name: str | None = field(default=None, kw_only=True)

    @property
    def dimension(self) -> int:
        """2 or 3."""
        return read_scatterer(self).dimension

    @property
    def volume(self) -> float:
        """Its area in the plane, or its volume in space."""
        return read_scatterer(self).volume()

    @property
    def diameter(self) -> float:
        """The greatest distance between two of its points."""
        return read_scatterer(self).diameter


@dataclass(frozen=True, eq=False, repr=False)
class _Filled(Record):
    """A material of a part's own: one of `m`, `index` and `relative_speed`, and a `relative_density`."""

    _: KW_ONLY
    m: Value = None
    index: Value = None
    relative_speed: Value = None
    relative_density: Value = None


def _with_arrays(fields: dict[str, Any], **places: str) -> dict[str, Any]:
    """Passes each array that `places` names whole, in the field that would hold the path of its file."""
    for name, place in places.items():
        if name not in fields or isinstance(fields[name], str | os.PathLike):
            continue
        if place != name and place in fields:
            raise ValueError(f"give only one of `{name}` and `{place}`")
        array = np.asarray(fields.pop(name))
        if array.dtype.kind not in "biuf":
            raise ValueError(f"`{name}` must be an array of real numbers, but it holds {array.dtype}")
        fields[place] = array_tree(array)
    return fields


@dataclass(frozen=True, eq=False, repr=False)
class Disc(Geometry):
    """A disc about the origin."""

    radius: Value


@dataclass(frozen=True, eq=False, repr=False)
class Ball(Geometry):
    """A ball about the origin."""

    radius: Value


@dataclass(frozen=True, eq=False, repr=False)
class Ellipsoid(Geometry):
    """About the origin, with three semi-axes; with two, an ellipse."""

    semi_axes: Value


@dataclass(frozen=True, eq=False, repr=False)
class Box(Geometry):
    """About the origin, with three sides; with two, a rectangle."""

    size: Value


@dataclass(frozen=True, eq=False, repr=False)
class FractalPolygon(Geometry):
    """The limit of replacing each edge by the `generator`, a chain from (0, 0) to (1, 0) whose +y is outwards."""

    vertices: Value
    generator: Value


@dataclass(frozen=True, eq=False, repr=False)
class Prism(Geometry):
    """Any plane geometry, drawn out along z about z = 0."""

    base: Value
    height: Value


@dataclass(frozen=True, eq=False, repr=False)
class Polygon(Geometry):
    """A simple polygon, from `vertices` of shape (n, 2) in either sense, or from a `file`.

    `decimal` is "Point" or "Comma", for a file in which a number such as 1,234 could be read both ways.
    """

    vertices: ArrayLike | None = None
    _: KW_ONLY
    file: FilePath | None = None
    decimal: str | None = None

    def _fields(self) -> dict[str, Any]:
        return _with_arrays(self._given(), vertices="file")


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Geometry):
    """The inside of a closed mesh of triangles.

    Give an STL, OBJ, PLY, OFF or Gmsh `file`; or `vertices` of shape (n, 3), and `faces` of shape (m, 3) that count
    them from 0.
    """

    vertices: ArrayLike | None = None
    faces: ArrayLike | None = None
    _: KW_ONLY
    file: FilePath | None = None

    def _fields(self) -> dict[str, Any]:
        return _with_arrays(self._given(), vertices="vertices", faces="faces")


@dataclass(frozen=True, eq=False, repr=False)
class Voxels(_Filled, Geometry):
    """Cubes or squares of side `spacing`. An array or a picture is centred on the origin, with its margins.

    Give a `file`, or an `array[x, y, z]` or `array[x, y]`. It holds 0 where it is empty, and 1, 2, … for
    the materials. If there are several, `m`, `index` or `relative_speed` lists one value for each.
    For a picture, `inside` says whether the shape is "Dark" or "Light".

    These fields and `relative_density` may also be arrays with a value for each voxel. With such an array
    alone, the shape is where the values differ from those of the surroundings, whose index is `medium_index`.
    """

    array: ArrayLike | None = None
    spacing: Value = None
    _: KW_ONLY
    file: FilePath | None = None
    inside: str | None = None
    medium_index: float | None = None

    def _fields(self) -> dict[str, Any]:
        fields = _with_arrays(self._given(), array="file")
        for name in ("m", "index", "relative_speed", "relative_density"):
            values = fields.get(name)
            if isinstance(values, np.ndarray) and values.ndim > 1:
                fields[name] = array_tree(values)
        return fields


@dataclass(frozen=True, eq=False, repr=False)
class _Moved(Record):
    """A similarity that reflects y, turns about the origin, scales, and then shifts."""

    _: KW_ONLY
    scale: Value = None
    degrees: Value = None
    axis: Value = None
    reflect: bool | None = None
    shift: Value = None


@dataclass(frozen=True, eq=False, repr=False)
class Map(_Moved):
    """One map of an `Ifs`. It reflects y, turns by `degrees` about `axis`, scales, and then shifts.

    A `matrix` may stand in place of all but the `shift`.
    """

    matrix: Value = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False, repr=False)
class Ifs(Geometry):
    """The attractor of some maps."""

    maps: Iterable[Map | str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "maps", _listed(self.maps))


@dataclass(frozen=True, eq=False, repr=False)
class Placed(_Filled, _Moved, Geometry):
    """Any geometry, moved as by a `Map`, and perhaps with a material of its own."""

    shape: Value


@dataclass(frozen=True, eq=False, repr=False)
class _Several(Geometry):
    parts: Iterable[Value]

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", _listed(self.parts))


class Union(_Several):
    """Several geometries, which may touch but not overlap."""


class Overlay(_Several):
    """Several geometries, of which a later one covers an earlier one."""


def _listed(items: Iterable[Any]) -> Any:
    """A generator would be empty the second time that it is used, and a tuple would be a vector."""
    return items if isinstance(items, str) else list(items)
