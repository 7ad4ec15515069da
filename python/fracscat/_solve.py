"""Solving one problem, or many on one mesh."""

from collections.abc import Iterable

from . import _core
from ._problem import Problem, with_fields_listed
from ._solution import Solution
from ._tree import Keyword, Value


def solve(geometry: Value = None, **fields: Keyword) -> Solution:
    """Solves one problem, without the cache.

    Keywords are the fields of a study. It needs a geometry, a wavenumber and a material. With no mesh
    and no accuracy, `relative_accuracy` is 1e-2:

        fs.solve(geometry="Koch", k=15, m=1, accuracy=1e-6)

    A value is a number, a sequence, a path, a typed object such as `Ball(radius=0.5)`, or text as in an
    experiment file. `m`, `index`, `relative_speed` and `relative_density` may also be functions of x, y
    and, in space, z. These are called on arrays.

    Raises:
        ValueError: The input is refused.
        NotConvergedError: GMRES stalled.
        AccuracyNotReachedError: The accuracy was missed, or could not be confirmed.
    """
    return Solution(Problem.read(geometry, fields).core.solve())


solve.__doc__ = with_fields_listed(solve.__doc__)


class System:
    """The operator of one geometry, wavenumber and mesh, for many materials and incident fields.

    It takes the keywords of `solve`, with `level` or `h` in place of an accuracy:

        system = fs.System(geometry="Koch", k=15, level=5, degree=2)
        solutions = [system.solve(m=m) for m in (0.5, 1, 2)]
    """

    def __init__(self, geometry: Value = None, **fields: Keyword) -> None:
        self._problem = Problem.read(geometry, fields)
        self._core = _core.System(self._problem.core)

    def solve(self, **fields: Keyword) -> Solution:
        """Gives what `solve` would, with these fields in place of the system's own.

        They may change the material, the density, the incident field and `max_iterations`.
        """
        return Solution(self._core.solve_all([self._problem.changed(fields).core])[0])

    def solve_all(self, incident: Iterable[Value], **fields: Keyword) -> list[Solution]:
        """The same for each of several incident fields. They are solved together, which is quicker."""
        if isinstance(incident, str) or not isinstance(incident, Iterable):
            raise TypeError("incident: `solve_all` takes a list of incident fields")
        problem = self._problem.changed(fields)
        problems = [problem.changed({"incident": wave}).core for wave in incident]
        return [Solution(core) for core in self._core.solve_all(problems)]
