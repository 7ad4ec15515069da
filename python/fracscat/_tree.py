"""From Python values to the tree that the reader of experiments checks."""

import dataclasses
import io
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import Tree
from ._errors import FileError

# These hold plain text wherever they stand, never an expression or a geometry.
_PLAIN_FIELDS = {"name", "file", "unit", "caption", "title"}
# Three coordinates for each of the most probes that a measure may have.
_MOST_NUMBERS = 30_000_000


class Record:
    """A typed object. It stands for its class's name, with those of its fields that are not `None`."""

    def _given(self) -> dict[str, Any]:
        assert dataclasses.is_dataclass(self)
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {name: value for name, value in fields.items() if value is not None}

    def _fields(self) -> dict[str, Any]:
        """As the reader takes them."""
        return self._given()

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._given().items())
        return f"{type(self).__name__}({fields})"


FilePath: TypeAlias = str | os.PathLike[str]
Value: TypeAlias = ArrayLike | FilePath | Record | type[Record] | Mapping[str, Any] | Iterable[Any] | None
"""A number, a sequence, a path, a typed object, or text as in an experiment file."""
Keyword: TypeAlias = Value | Callable[..., ArrayLike]
"""The same, or for a material a function of position."""


def keyword_tree(name: str, value: Keyword) -> Tree:
    """The tree of one keyword's value."""
    if name == "geometry":
        if isinstance(value, str | os.PathLike) and os.path.isfile(value):
            return Tree.text(os.fsdecode(value))
        # The reader would take a path such as `scan` for the name of a tile.
        if isinstance(value, os.PathLike):
            raise FileError(f"{os.fsdecode(value)}: cannot read the file: there is no such file")
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            raise ValueError("geometry: say what the array is, with `Polygon`, `Surface` or `Voxels`")
    try:
        return _field_tree(name, value)
    except _NoTreeError as fault:
        raise ValueError(f"{name}: {fault}") from None


def array_tree(array: NDArray[Any]) -> Tree:
    """An array of a shape, which stays whole: it may be far too large to be taken number by number."""
    content = io.BytesIO()
    np.save(content, array, allow_pickle=False)
    return Tree.npy(content.getvalue())


class _NoTreeError(ValueError):
    pass


def _field_tree(name: str, value: object) -> Tree:
    return Tree.text(value) if name in _PLAIN_FIELDS and isinstance(value, str) else Tree(_plain(value))


def _record_tree(name: str | None, fields: Mapping[Any, object]) -> Tree:
    return Tree.record(name, [(str(key), _field_tree(str(key), value)) for key, value in fields.items()])


def _plain(value: object) -> object:
    """The same value in the few types that `Tree` takes."""
    match value:
        case None | bool() | str() | Tree():
            return value
        case np.bool_():
            return bool(value)
        case float() | numbers.Real():
            try:
                return float(value)
            except OverflowError:
                return math.inf
        case complex() | numbers.Complex():
            return complex(value)
        case os.PathLike():
            return Tree.text(os.fsdecode(value))
        case Record():
            return _record_tree(type(value).__name__, value._fields())
        case type() if issubclass(value, Record):
            return value.__name__
        case Mapping():
            return _record_tree(None, value)
        case tuple():
            return tuple(map(_plain, value))
        case np.ndarray() if value.size > _MOST_NUMBERS:
            raise _NoTreeError(f"the array has {value.size:,} numbers, over the limit of {_MOST_NUMBERS:,}")
        case np.ndarray():
            return value.tolist() if value.dtype.kind in "biuf" else _plain(value.tolist())
        case Iterable() if not isinstance(value, bytes | bytearray):
            return list(map(_plain, value))
    if callable(value):
        raise _NoTreeError(
            "a function can only be a keyword of `solve` or of a `System`, since the cache cannot "
            'hold it and a part cannot have it; write an expression such as "0.5 + x*y"'
        )
    raise _NoTreeError(f"expected a number, a sequence, a path, a typed object or text, but found {value!r}")
