"""The compiled half of the package. Values go in as trees, and arrays pass as the bytes of doubles."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, final

__all__ = [
    "VERSION",
    "Operator",
    "Problem",
    "Report",
    "Scatterer",
    "Solution",
    "System",
    "Tree",
    "command",
    "run",
    "set_threads",
    "study_fields",
    "sweep",
    "t_matrix",
]

VERSION: str

def set_threads(count: int) -> None:
    """For later jobs; 0 means all that are available."""

def study_fields() -> list[tuple[str, str]]:
    """The name of each field that describes a solve, and a line of help."""

def run(file: str | PathLike[str], cache: str | PathLike[str], out: str | PathLike[str]) -> Report: ...
def sweep(
    fields: Sequence[tuple[str, Tree]], cache: str | PathLike[str], out: str | PathLike[str]
) -> Report: ...
def command(arguments: Sequence[str], library: str | PathLike[str], launcher: str) -> int:
    """Runs the command. `submit` gives its jobs a copy of `library`, and `launcher` to run that."""

def t_matrix(problem: Problem, order: int | None) -> tuple[bytearray, list[tuple[int, int, int]], str]:
    """The entries by rows; each mode's l, m and helicity; and what is known of the problem, as JSON."""

@final
class Tree:
    """The value of a field."""

    def __new__(cls, plain: object) -> Tree:
        """From `None`, a number, a flag, text as in a file, a tree, or a list or a tuple of these."""

    @staticmethod
    def text(text: str) -> Tree:
        """Text that stands for itself, whatever it looks like."""

    @staticmethod
    def record(name: str | None, fields: Sequence[tuple[str, Tree]]) -> Tree: ...
    @staticmethod
    def npy(content: bytes) -> Tree:
        """An array as `numpy.save` writes it, in place of the path of that file."""

    @staticmethod
    def function(function: Callable[[bytearray], bytes]) -> Tree:
        """The function takes x, y and z of each point to a complex number."""

    def is_self_contained(self) -> bool:
        """Whether no field in it names a file, or holds an array or a function."""

    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Report:
    @property
    def directory(self) -> Path: ...
    @property
    def errors(self) -> list[Exception]: ...
    @property
    def warnings(self) -> list[str]: ...

@final
class Scatterer:
    def __new__(cls, geometry: Tree) -> Scatterer: ...
    @property
    def dimension(self) -> int: ...
    @property
    def diameter(self) -> float: ...
    def volume(self) -> float: ...

@final
class Problem:
    def __new__(cls, scatterer: Scatterer) -> Problem: ...
    def with_fields(self, fields: Sequence[tuple[str, Tree]]) -> tuple[Problem, list[str]]:
        """A new problem, and warnings."""

    def solve(self) -> Solution: ...

@final
class System:
    def __new__(cls, problem: Problem) -> System: ...
    def solve_all(self, problems: Sequence[Problem]) -> list[Solution]: ...
    def operator(self, problem: Problem) -> Operator: ...

@final
class Operator:
    @property
    def unknowns(self) -> int: ...
    def apply(self, x: bytes, is_adjoint: bool) -> bytearray: ...
    def matrix(self) -> bytearray: ...
    def right_side(self) -> bytearray: ...

@final
class Solution:
    @property
    def warning(self) -> str | None: ...
    def facts(self) -> dict[str, Any]: ...
    def far_field(self, directions: bytes) -> bytearray: ...
    def scattered_field(self, points: bytes) -> bytearray: ...
    def total_field(self, points: bytes) -> bytearray: ...
    def measure(
        self, measure: Tree, reference: Solution | None
    ) -> tuple[list[tuple[str, bool, bytearray, bytearray]], bool, bytearray | None, str | None]:
        """Each quantity's name, whether it is complex, its values and errors; `is_list`; probes; a warning."""

    def picture(self) -> str | None:
        """The total field as SVG, unless orientations are averaged."""

    def coefficients(self) -> tuple[bytearray, int, int]:
        """With the numbers of elements and of components. An average has none."""

    def elements(self) -> bytearray:
        """For each: x, y, z, volume, diameter and part."""
