"""Solving one problem, or many on one mesh."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._problem import Problem, with_fields_listed
from ._solution import Solution
from ._tree import Keyword, Value

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


def solve(geometry: Value = None, **fields: Keyword) -> Solution:
    """Solves one problem, without the cache.

    Keywords are the fields of a study. It needs a geometry, a wavenumber and a material. With no mesh
    and no accuracy, `relative_accuracy` is 1e-2:

        fs.solve(geometry="Koch", k=15, m=1, accuracy=1e-6)

    A value is a number, a sequence, a path, a typed object such as `Ball(radius=0.5)`, or text as in an
    experiment file. `m`, `index`, `relative_speed`, `relative_density` and `incident` may also be functions
    of x, y and, in space, z. These are called on arrays.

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

        They may change the material, the density, the incident field, `preconditioner` and `max_iterations`.
        """
        return Solution(self._core.solve_all([self._problem.changed(fields).core])[0])

    def solve_all(self, incident: Iterable[Value], **fields: Keyword) -> list[Solution]:
        """The same for each of several incident fields. They are solved together, which is quicker."""
        if isinstance(incident, str) or not isinstance(incident, Iterable):
            raise TypeError("incident: `solve_all` takes a list of incident fields")
        problem = self._problem.changed(fields)
        problems = [problem.changed({"incident": wave}).core for wave in incident]
        return [Solution(core) for core in self._core.solve_all(problems)]

    def operator(self, **fields: Keyword) -> "LinearOperator[np.complex128]":
        """The Galerkin matrix A = I − k²Vm as a SciPy `LinearOperator`, with fast products by A and Aᴴ.

        The fields are as for `solve`. Vectors are ordered as `Solution.coefficients().ravel()` is.
        """
        from scipy.sparse.linalg import LinearOperator

        core = self._operator(fields)

        def product(x: ArrayLike, is_adjoint: bool = False) -> NDArray[np.complex128]:
            return np.frombuffer(
                core.apply(np.asarray(x, np.complex128).tobytes(), is_adjoint), np.complex128
            )

        shape = (core.unknowns, core.unknowns)
        return LinearOperator(shape, matvec=product, rmatvec=lambda x: product(x, True), dtype=np.complex128)

    def matrix(self, **fields: Keyword) -> NDArray[np.complex128]:
        """The same matrix as an array. Each column takes one product."""
        core = self._operator(fields)
        return np.frombuffer(core.matrix(), np.complex128).reshape(core.unknowns, -1).T

    def right_side(self, **fields: Keyword) -> NDArray[np.complex128]:
        """The b of A x = b: the coefficients of the incident field."""
        return np.frombuffer(self._operator(fields).right_side(), np.complex128)

    def _operator(self, fields: dict[str, Keyword]) -> _core.Operator:
        return self._core.operator(self._problem.changed(fields).core)
