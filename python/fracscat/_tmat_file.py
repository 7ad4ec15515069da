"""Writes T-matrices as HDF5. For light in space the layout is version 1 of the T-matrix data format."""

import json
import os
import platform
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import h5py
import numpy as np
from numpy.typing import NDArray

from ._core import VERSION
from ._errors import FileError
from ._tree import FilePath

Facts: TypeAlias = Mapping[str, Any]
Modes: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]

_UNITS = ("m", "cm", "mm", "um", "nm")
# The names of the first and the second mode of each l and m.
_POLARISATIONS = {"helicity": ["positive", "negative"], "parity": ["electric", "magnetic"]}


def write(file: FilePath, matrix: NDArray[np.complex128], modes: Modes, basis: str, facts: Facts) -> None:
    """An earlier file of that name stays until the new one is whole."""
    degrees, orders, helicities = modes
    is_vector, unit = helicities.any(), facts["length_unit"]
    if basis not in _POLARISATIONS or (basis == "parity" and not is_vector):
        raise ValueError(f'basis: expected "helicity" or, for light in space, "parity", but found {basis!r}')
    if unit not in _UNITS and (is_vector or unit is not None):
        raise ValueError(f"length_unit: the file needs one of {', '.join(_UNITS)}, but found {unit!r}")
    path = Path(file).resolve()
    partial = path.with_name(f".{os.urandom(8).hex()}.partial")
    try:
        with h5py.File(partial, "w") as root:
            root["tmatrix"] = _by_parity(matrix) if basis == "parity" else matrix
            root["modes/l"], root["modes/m"] = degrees, orders
            if is_vector:
                root["modes/polarization"] = _POLARISATIONS[basis] * (len(degrees) // 2)
                root.attrs["storage_format_version"] = "v1"
            _describe(root, facts)
        partial.replace(path)
    except OSError as fault:
        cause = os.strerror(fault.errno) if fault.errno else fault
        raise FileError(f"cannot write {os.fsdecode(file)}: {cause}") from fault
    finally:
        if partial.exists():
            partial.unlink()


def _by_parity(matrix: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """N and M are the sum and the difference of the two helicities, over √2."""
    mix, count = np.array([[1, 1], [1, -1]]), len(matrix) // 2
    mixed: NDArray[np.complex128] = np.einsum(
        "as,isjt,bt->iajb", mix, matrix.reshape(count, 2, count, 2), mix
    )
    return mixed.reshape(matrix.shape) / 2


def _describe(root: h5py.Group, facts: Facts) -> None:
    unit, medium = facts["length_unit"], facts["medium_index"]
    is_lossless = all(m is not None and m[1] == 0 for m in facts["contrasts"])
    root.attrs["name"] = facts["name"] or facts["geometry"]
    root.attrs["description"] = facts["description"] or f"{facts['geometry']} with contrast m = {facts['m']}"
    root.attrs["keywords"] = "reciprocal, passive" + (", lossless" if is_lossless else "")
    if facts["is_light"]:
        wavenumber = root.create_dataset("angular_vacuum_wavenumber", data=facts["k"] / medium)
        _material(root.create_group("embedding"), medium**2, "Air, Vacuum" if medium == 1 else "Custom")
    else:
        wavenumber = root.create_dataset("angular_wavenumber", data=facts["k"])
    if unit:
        wavenumber.attrs["unit"] = unit + "^{-1}"
    _scatterers(root, facts)

    computation = root.create_group("computation")
    computation.attrs["method"] = "VIE, Galerkin method for the volume integral equation"
    computation.attrs["software"] = (
        f"fracscat={VERSION}, python={platform.python_version()}, "
        f"h5py={h5py.__version__}, numpy={np.__version__}"
    )
    for name in ("method", "mesh_width", "degree", "tolerance", "estimated_error"):
        if facts[name] is not None:
            computation[f"method_parameters/{name}"] = facts[name]
    # The mesh follows from these, and its elements may be fractals, which no format of meshes holds.
    computation["mesh.json"] = json.dumps({name: facts[name] for name in ("method", "mesh_width", "parts")})
    root["mesh"] = h5py.SoftLink("/computation/mesh.json")
    if unit:
        root["mesh"].attrs["unit"] = unit


def _material(group: h5py.Group, permittivity: complex, name: str) -> None:
    group.attrs["name"] = name
    group["relative_permittivity"] = complex(permittivity)
    group["relative_permeability"] = 1 + 0j


def _scatterers(root: h5py.Group, facts: Facts) -> None:
    """One for each material. A formula or a function has only its text."""
    by_contrast: dict[complex | None, list[Facts]] = {}
    for part, m in zip(facts["parts"], facts["contrasts"], strict=True):
        by_contrast.setdefault(None if m is None else complex(*m), []).append(part)
    for number, (m, parts) in enumerate(by_contrast.items()):
        scatterer = root.create_group("scatterer" if len(by_contrast) == 1 else f"scatterer_{number}")
        material, geometry = scatterer.create_group("material"), scatterer.create_group("geometry")
        if m is not None and facts["is_light"]:
            _material(material, facts["medium_index"] ** 2 * (1 + m), "Custom")
        else:
            density = "" if facts["is_light"] else f", relative density {facts['relative_density']}"
            material.attrs["description"] = f"contrast m = {facts['m']}{density}"
        geometry.attrs["name"] = facts["geometry"]
        if facts["length_unit"]:
            geometry.attrs["unit"] = facts["length_unit"]
        if len(parts) == 1 and (primitive := _primitive(parts[0])):
            geometry.attrs["shape"], sizes = primitive
            geometry.update(sizes | {"position": parts[0]["placement"]["shift"]})


def _primitive(part: Facts) -> tuple[str, dict[str, Any]] | None:
    """The format's name for an upright ball, ellipsoid or cube, and its sizes."""
    placement, body = np.array(part["placement"]["matrix"]), part["body"]
    scale = placement[0, 0]
    if not np.array_equal(placement, abs(scale) * np.eye(3)):
        return None
    radii = scale * np.array(body.get("Ellipsoid", []))
    if len(radii) == 3:
        by_axis = dict(zip(("radiusx", "radiusy", "radiusz"), radii, strict=True))
        return ("sphere", {"radius": radii[0]}) if np.ptp(radii) == 0 else ("ellipsoid", by_axis)
    corners = [
        np.array_equal(own["matrix"], np.eye(3) / 2) and np.all(np.abs(own["shift"]) == 0.25)
        for own in body.get("Tile", {}).get("maps", [])
    ]
    return ("cube", {"length": scale}) if len(corners) == 8 and all(corners) else None
