"""From Python values to the text of an experiment file, which the one reader then checks."""

import contextlib
import dataclasses
import hashlib
import io
import numbers
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import FileError

# These hold plain text wherever they stand, never an expression or a geometry.
_PLAIN_FIELDS = {"name", "file", "unit", "caption"}
# Three coordinates for each of the most probes that a measure may have.
_MOST_NUMBERS = 30_000_000


@dataclasses.dataclass(frozen=True)
class Plain:
    """Text that stands for itself, whatever it looks like."""

    text: str


class Record:
    """A typed object. It is written as its class's name, with those of its fields that are not `None`."""

    def _given(self) -> dict[str, Any]:
        assert dataclasses.is_dataclass(self)
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {name: value for name, value in fields.items() if value is not None}

    def _fields(self, writer: "Writer") -> dict[str, Any]:
        """As they are written."""
        return self._given()

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._given().items())
        return f"{type(self).__name__}({fields})"


FilePath: TypeAlias = str | os.PathLike[str]
Value: TypeAlias = ArrayLike | FilePath | Record | type[Record] | Mapping[str, Any] | Iterable[Any] | None
"""A number, a sequence, a path, a typed object, or text as in an experiment file."""
Keyword: TypeAlias = Value | Callable[..., ArrayLike]
"""The same, or for a material a function of position."""


class Writer:
    """Writes values as text. The arrays of shapes go into files, in the folder that `folder` gives."""

    def __init__(self, folder: Callable[[], Path]) -> None:
        self._folder = folder

    def keyword(self, name: str, value: Keyword) -> str:
        """As it would be typed on the command line, where text and paths need no quotes."""
        # The reader would take a path such as `scan` for the name of a tile.
        if name == "geometry" and isinstance(value, os.PathLike) and not os.path.isfile(value):
            raise FileError(f"{os.fsdecode(value)}: cannot read the file: there is no such file")
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value)
        if name == "geometry" and isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            raise ValueError("geometry: say what the array is, with `Polygon`, `Surface` or `Voxels`")
        try:
            return self.value(value)
        except _Unwritable as fault:
            raise ValueError(f"{name}: {fault}") from None

    def value(self, value: object) -> str:
        match value:
            case None:
                return "None"
            case bool() | np.bool_():
                return "true" if value else "false"
            case int() | numbers.Integral():
                return str(int(value))
            case float() | numbers.Real():
                return repr(float(value))
            case complex() | numbers.Complex():
                return self._complex(complex(value))
            case str():
                return _core.as_written(value)
            case Plain():
                return _quoted(value.text)
            case os.PathLike():
                return _quoted(os.fsdecode(value))
            case Record():
                return type(value).__name__ + self.value(value._fields(self))
            case type() if issubclass(value, Record):
                return value.__name__
            case Mapping():
                return f"({', '.join(self._field(str(name), own) for name, own in value.items())})"
            case tuple():
                return f"({', '.join(map(self.value, value))})"
            case np.ndarray() if value.size > _MOST_NUMBERS:
                raise _Unwritable(
                    f"the array has {value.size:,} numbers, over the limit of {_MOST_NUMBERS:,}"
                )
            case np.ndarray():
                return self.value(value.tolist())
            case Iterable() if not isinstance(value, bytes | bytearray):
                return f"[{', '.join(map(self.value, value))}]"
        if callable(value):
            raise _Unwritable(
                "a function can only be a keyword of `solve` or of a `System`, since the cache cannot "
                'hold it and a part cannot have it; write an expression such as "0.5 + x*y"'
            )
        raise _Unwritable(
            f"expected a number, a sequence, a path, a typed object or text, but found {value!r}"
        )

    def saved(self, array: NDArray[Any]) -> Path:
        """A file that holds the array, named for its content."""
        content = io.BytesIO()
        np.save(content, array, allow_pickle=False)
        path = self._folder() / f"{hashlib.sha256(content.getbuffer()).hexdigest()[:32]}.npy"
        if not path.exists():
            # Another process may be reading one of this name.
            partial = path.with_suffix(f".{os.urandom(8).hex()}")
            partial.write_bytes(content.getbuffer())
            partial.replace(path)
        return path

    def _complex(self, number: complex) -> str:
        if number.imag == 0:
            return repr(number.real)
        # The reader says best what is wrong with a part that is not finite.
        return f'"{number.real!r}{number.imag:+}i"' if np.isfinite(number) else "NaN"

    def _field(self, name: str, value: object) -> str:
        is_plain = name in _PLAIN_FIELDS and isinstance(value, str)
        key = name if name.isidentifier() else _quoted(name)
        return f"{key}: {_quoted(str(value)) if is_plain else self.value(value)}"


@contextlib.contextmanager
def scratch_writer() -> Iterator[Writer]:
    """For text that is read at once. Its files, if it has any, are removed afterwards."""
    with contextlib.ExitStack() as stack:
        folders: list[str] = []

        def new_folder() -> Path:
            folders.append(stack.enter_context(tempfile.TemporaryDirectory(prefix="fracscat-")))
            return Path(folders[-1])

        try:
            yield Writer(new_folder)
        except ValueError as refusal:
            # The user gave an array, and knows of no file.
            for folder in folders:
                refusal.args = (re.sub(re.escape(folder) + r".\w+\.npy", "the array", str(refusal)),)
            raise


class _Unwritable(ValueError):
    pass


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\r", "\\r").replace("\n", "\\n")
    return f'"{escaped}"'
