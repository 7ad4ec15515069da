"""The T-matrix of a scatterer."""

import json
import numbers
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _core, _html
from ._errors import warn
from ._problem import Problem
from ._tree import FilePath, Keyword, Value

# Far above the library's own limit, which gives the message, and within a machine's word.
_HUGE_ORDER = 2**31


def t_matrix(geometry: Value = None, *, order: int | None = None, **fields: Keyword) -> "TMatrix":
    """The T-matrix about the origin, for sound or light, in the plane or in space.

    It takes the keywords of `solve`:

        fs.t_matrix(geometry="Cube", waves="Electromagnetic", k=5, index=1.311,
                    length_unit="um", accuracy=1e-4).save("cube.tmat.h5")

    An accuracy is that of the far field which the matrix gives for any plane wave. It chooses the mesh, and
    the highest degree of the modes unless `order` gives that. `incident` is ignored, but light on a plane
    shape takes its polarisation from there: `PlaneWave(polarisation="InPlane")` or `"AlongAxis"`.

    Raises:
        ValueError: The input is refused.
        NotConvergedError: GMRES stalled.
        AccuracyNotReachedError: The accuracy was missed, or could not be confirmed.
    """
    if order is not None:
        if isinstance(order, bool) or not isinstance(order, numbers.Integral) or not 0 <= order < _HUGE_ORDER:
            raise ValueError(f"order: expected a whole number such as 6, but found {order!r}")
        order = int(order)
    entries, modes, text = _core.t_matrix(Problem.read(geometry, fields).core, order)
    facts = json.loads(text)
    warn(*facts["warnings"])
    return TMatrix(np.frombuffer(entries, np.complex128).reshape(len(modes), -1), np.array(modes), facts)


class TMatrix:
    """What `t_matrix` returns.

    If the incident field is Σ a[n] times the regular wave of mode n, the scattered field is Σ (matrix @ a)[n]
    times the outgoing one, which has a Hankel function in place of the Bessel function. The regular waves are

    - in the plane, J_m(kr) e^{imφ};
    - for sound in space, j_l(kr) Y_lm;
    - for light in space, (N_lm ± M_lm)/√2 with the sign of the helicity, as treams defines them.
    """

    matrix: NDArray[np.complex128]
    """A row for each outgoing mode, and a column for each incident one."""
    l: NDArray[np.int64]
    """The degree of each mode. In the plane it is |m|."""
    m: NDArray[np.int64]
    """Each mode goes as e^{imφ} around the z axis."""
    helicity: NDArray[np.int64]
    """Of each mode: +1 or −1 for light in space, and otherwise 0."""
    order: int
    """The highest degree."""
    k: float
    """The wavenumber outside the scatterer."""
    radius: float
    """That of a ball about the origin which holds the scatterer. The outgoing waves are valid outside it."""
    estimated_error: float | None
    """That of the far field for any plane wave."""

    def __init__(self, matrix: NDArray[np.complex128], modes: NDArray[Any], facts: dict[str, Any]) -> None:
        self.matrix = matrix
        self.l, self.m, self.helicity = modes.astype(np.int64).T
        self.order = int(self.l.max())
        self.k, self.radius, self.estimated_error = facts["k"], facts["radius"], facts["estimated_error"]
        self._facts = facts

    def save(
        self,
        file: FilePath,
        *,
        basis: Literal["helicity", "parity"] = "helicity",
        length_unit: str | None = None,
        name: str | None = None,
        description: str = "",
    ) -> None:
        """Writes an HDF5 file. For light in space it is a `.tmat.h5`, which `treams.io.load_hdf5` reads.

        That format needs a unit of length; give `length_unit` here if the problem had none. With
        `basis="parity"` the modes of light are the electric N and the magnetic M.
        """
        from ._tmat_file import write

        known = self._facts["length_unit"]
        if known and length_unit and known != length_unit:
            raise ValueError(f"length_unit: this T-matrix was computed in {known}, not in {length_unit}")
        facts = self._facts | {"length_unit": known or length_unit, "name": name, "description": description}
        write(file, self.matrix, (self.l, self.m, self.helicity), basis, facts)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.matrix.astype(dtype or self.matrix.dtype, copy=bool(copy))

    def _summary(self) -> dict[str, str]:
        facts = {
            "geometry": self._facts["geometry"],
            "k": f"{self.k:.6g}",
            "m": self._facts["m"],
            "order": str(self.order),
            "modes": str(len(self.l)),
        }
        if self.estimated_error is not None:
            facts["estimated error"] = f"{self.estimated_error:.1e}"
        return facts

    def __repr__(self) -> str:
        return f"<TMatrix: {'; '.join(f'{name} {text}' for name, text in self._summary().items())}>"

    def _repr_html_(self) -> str:
        return _html.facts(self._summary())
