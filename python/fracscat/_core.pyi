"""The compiled half of the package. Values go in as text, and arrays pass as the bytes of doubles."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, final

__all__ = [
    "VERSION",
    "Problem",
    "Report",
    "Scatterer",
    "Solution",
    "System",
    "as_written",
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

def as_written(text: str) -> str:
    """Text as an experiment file would have it: in quotes, unless it is a value as it stands."""

def run(file: str | PathLike[str], cache: str | PathLike[str], out: str | PathLike[str]) -> Report: ...
def sweep(
    fields: Sequence[tuple[str, str]], cache: str | PathLike[str], out: str | PathLike[str]
) -> Report: ...
def command(arguments: Sequence[str], library: str | PathLike[str], launcher: str) -> int:
    """Runs the command. `submit` gives its jobs a copy of `library`, and `launcher` to run that."""

def t_matrix(problem: Problem, order: int | None) -> tuple[bytearray, list[tuple[int, int, int]], str]:
    """The entries by rows; each mode's l, m and helicity; and what is known of the problem, as JSON."""

@final
class Report:
    @property
    def directory(self) -> Path: ...
    @property
    def failures(self) -> list[str]: ...
    @property
    def warnings(self) -> list[str]: ...

@final
class Scatterer:
    @staticmethod
    def read(geometry: str) -> Scatterer: ...
    @property
    def dimension(self) -> int: ...
    @property
    def diameter(self) -> float: ...
    def volume(self) -> float: ...
    def blank_problem(self) -> Problem: ...

@final
class Problem:
    def with_fields(
        self,
        texts: Sequence[tuple[str, str]],
        functions: Sequence[tuple[str, Callable[[bytearray], bytes]]],
    ) -> tuple[Problem, list[str]]:
        """A new problem, and warnings. A function takes x, y and z of each point to a complex number."""

    def solve(self) -> Solution: ...
    def assemble(self) -> System: ...

@final
class System:
    def solve_all(self, problems: Sequence[Problem]) -> list[Solution]: ...

@final
class Solution:
    @property
    def warnings(self) -> list[str]: ...
    def facts(self) -> dict[str, Any]: ...
    def far_field(self, directions: bytes) -> bytearray: ...
    def scattered_field(self, points: bytes) -> bytearray: ...
    def total_field(self, points: bytes) -> bytearray: ...
    def measure(
        self, text: str, reference: Solution | None
    ) -> tuple[list[tuple[str, bool, bytearray]], bytearray | None, str | None]:
        """Each quantity's name, whether it is complex, and its complex values; the probes; a warning."""

    def picture(self) -> str | None:
        """The total field as SVG, unless orientations are averaged."""

    def coefficients(self) -> tuple[bytearray, int, int]:
        """With the numbers of elements and of components."""

    def elements(self) -> bytearray:
        """For each: x, y, z, volume, diameter and part."""
