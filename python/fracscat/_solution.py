"""A solved problem, and what can be measured of it."""

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _html
from . import _measures as measures
from ._errors import warn
from ._tree import keyword_tree
from ._values import BackscatterValues, CrossSectionValues, Measured

if TYPE_CHECKING:
    import pandas


class Solution:
    """What `solve` returns.

    Points and directions are arrays whose last axis has the scatterer's dimension, and a field has the
    shape of their other axes. It is the pressure, E_z, or H_z for light that is polarised in the plane.
    For light in space it has one more axis, for E_x, E_y and E_z.

    Unpolarised light and averages over orientations have intensities, but no fields.

    With a `relative_accuracy`, a method solves on a finer mesh if one of its values needs that.
    """

    geometry: str
    """The scatterer's name."""
    dimension: int
    """2 or 3."""
    k: float
    """The wavenumber outside the scatterer."""
    degree: int
    """That of the polynomials. An accuracy chooses it."""
    mesh_width: float
    """The diameter of the largest element. As `h`, it gives this mesh again."""
    unknowns: int
    """The size of the system."""
    iterations: int
    """Those of GMRES."""
    residual: float
    """The relative residual."""
    estimated_error: float | None
    """That of the far field, in any direction. `measure` gives that of each value."""
    extrapolated: bool
    """Whether values are extrapolated from two meshes. Coefficients and elements are those of the finer."""

    def __init__(self, core: _core.Solution) -> None:
        facts = core.facts()
        self._core = core
        self._contrast: str = facts.pop("m")
        self._components: int = facts.pop("field_components")
        self.__dict__.update(facts)
        warn(core.warning)

    def far_field(self, directions: ArrayLike) -> NDArray[np.complex128]:
        """The F of uˢ ~ e^{ikr} r^{−(n−1)/2} F. The directions may have any length but zero."""
        return self._field(self._core.far_field, "directions", directions)

    def scattered_field(self, points: ArrayLike) -> NDArray[np.complex128]:
        """uˢ at points inside the scatterer or outside it."""
        return self._field(self._core.scattered_field, "points", points)

    def total_field(self, points: ArrayLike) -> NDArray[np.complex128]:
        """uⁱ + uˢ at points inside the scatterer or outside it."""
        return self._field(self._core.total_field, "points", points)

    def cross_sections(self) -> CrossSectionValues:
        """The cross sections, the efficiencies and the asymmetry parameter. They need a plane wave."""
        values = self.measure("CrossSections")
        return CrossSectionValues(**_short_names(values), value_error=_short_names(values.value_error))

    def backscatter(self) -> BackscatterValues:
        """What a radar, a sonar or a lidar would see. It needs a plane wave."""
        values = self.measure("Backscatter")
        return BackscatterValues(**values, value_error=values.value_error)

    def phase_function(self, degrees: ArrayLike, azimuth: float | None = None) -> NDArray[np.float64]:
        """|F|² over the scattering cross section, at angles from the incident direction.

        In space, `azimuth` turns the scattering plane about that direction, in degrees.
        """
        angles = _reals("degrees", degrees)
        values = self.measure(measures.PhaseFunction(degrees=angles.ravel(), azimuth=azimuth))
        return np.reshape(values["phase_function"], angles.shape)

    def mueller(self, degrees: ArrayLike, azimuth: float | None = None) -> NDArray[np.float64]:
        """For light in space, the 4 by 4 matrix of Bohren and Huffman at each scattering angle.

        `azimuth` is as for `phase_function`. Unless the light was unpolarised, the first call solves for
        two crossed waves.
        """
        angles = _reals("degrees", degrees)
        values = self.measure(measures.Mueller(degrees=angles.ravel(), azimuth=azimuth))
        return np.stack(list(values.values()), axis=-1).reshape(*angles.shape, 4, 4)

    def l2_norm(self) -> float:
        """The norm of the total field over the scatterer."""
        return float(self.measure("L2Norm")["l2_norm"])

    def condition_number(self) -> float:
        """That of the matrix, without the preconditioner. It takes as long as several solves."""
        return float(self.measure("ConditionNumber")["condition_number"])

    def measure(self, measure: measures.Measure | str, reference: "Solution | None" = None) -> Measured:
        """Any measure, such as `FarField(count=360)`, or `L2Error()` against a `reference`.

        A value that does not exist, such as the target strength of nothing, is not finite.
        """
        if not isinstance(reference, Solution | None):
            raise TypeError(f"reference: expected a solution, but found {reference!r}")
        tree = keyword_tree("measure", measure)
        quantities, is_list, probes, warning = self._core.measure(
            tree, reference._core if reference else None
        )
        warn(warning)
        named, errors, is_single = {}, {}, probes is None and not is_list
        for name, is_complex, numbers, estimates in quantities:
            values = np.frombuffer(numbers, np.complex128)
            array = values if is_complex else values.real.copy()
            named[name] = array.item() if is_single else array
            if estimates or is_list:
                error = np.frombuffer(estimates)
                errors[name] = error.item() if is_single else error
        points = None if probes is None else np.frombuffer(probes).reshape(-1, 3)[:, : self.dimension]
        return Measured(named, errors, points)

    def coefficients(self) -> NDArray[np.complex128]:
        """The total field as `[element, component, function]`, in each element's L²-orthonormal basis.

        The first function is the constant, so its coefficient over the root of the volume is the mean.
        """
        numbers, elements, components = self._core.coefficients()
        if not numbers:
            raise ValueError("unpolarised light and averages over orientations have no coefficients")
        return np.frombuffer(numbers, np.complex128).reshape(elements, components, -1)

    def elements(self) -> "pandas.DataFrame":
        """The mesh: each element's barycentre `x`, `y` and `z`, its `volume`, `diameter` and `part`."""
        import pandas

        rows = np.frombuffer(self._core.elements()).reshape(-1, 6)
        table = pandas.DataFrame(rows, columns=["x", "y", "z", "volume", "diameter", "part"])
        return table.astype({"part": int})

    def _field(
        self, field: Callable[[bytes], bytearray], name: str, given: ArrayLike
    ) -> NDArray[np.complex128]:
        points = _reals(name, given)
        if points.shape == (0,):
            points = points.reshape(0, self.dimension)
        if points.shape[-1:] != (self.dimension,):
            raise ValueError(
                f"the last axis of `{name}` must have the scatterer's {self.dimension} coordinates, "
                f"but its shape is {points.shape}"
            )
        components = (self._components,) if self._components > 1 else ()
        return np.frombuffer(field(points.tobytes()), np.complex128).reshape(points.shape[:-1] + components)

    def _summary(self) -> dict[str, str]:
        facts = {
            "geometry": self.geometry,
            "k": f"{self.k:.6g}",
            "m": re.sub(r"\d+\.\d{7,}", lambda number: f"{float(number[0]):.6g}", self._contrast),
            "mesh width": f"{self.mesh_width:.3g}",
            "degree": str(self.degree),
            "unknowns": f"{self.unknowns:,}",
            "iterations": str(self.iterations),
        }
        if self.estimated_error is not None:
            facts["estimated error"] = f"{self.estimated_error:.1e}"
        return facts

    def __repr__(self) -> str:
        return f"<Solution: {'; '.join(f'{name} {text}' for name, text in self._summary().items())}>"

    def _repr_html_(self) -> str:
        try:
            svg = self._core.picture()
        except ValueError as cause:
            return _html.facts(self._summary()) + _html.notes("No picture", [str(cause)])
        picture = _html.figure(svg.encode(), "the total field") if svg else ""
        return _html.side_by_side(_html.facts(self._summary()), picture)


def _short_names(values: Mapping[str, float]) -> dict[str, float]:
    return {name.removesuffix("_cross_section"): value for name, value in values.items()}


def _reals(name: str, given: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(given)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"`{name}` must be an array of real numbers, but it holds {array.dtype}")
    return array.astype(np.float64, copy=False)
