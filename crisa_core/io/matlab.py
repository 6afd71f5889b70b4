"""A MATLAB file for `phased.ConformalArray`.

`weights` multiply exp(+j k·r), as everywhere in CRISA. MATLAB conjugates the weights that it is given,
and its elements face +x by default, so the file also has `steering_weights` and `normals`.
"""

import io
from dataclasses import replace

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import ComplexArray, InputError, IntArray, Layout, checked_layout, wavelength_mm
from ..model.limits import MAX_BEAMS, MAX_ELEMENTS, MAX_FEEDS

_NAMES = "positions", "weights", "steering_weights", "frequency", "feed"
# By the axis along which the elements do not spread: (the axes that become x and y, a note). Each is a pure rotation.
_PLANES = {
    2: ((0, 1), ""),
    0: ((1, 2), "The array lies in the yz plane, so its y is taken as x, its z as y, and +x as boresight."),
    1: ((2, 0), "The array lies in the xz plane, so its z is taken as x, its x as y, and +y as boresight."),
}
_FLAT_WITHIN_WL = 1e-6


def matlab_file(layout: Layout, frequency_ghz: float) -> bytes:
    """A MAT file with the positions in metres, and each beam's weights."""
    positions_m = np.array([layout.x_wl, layout.y_wl, 0 * layout.x_wl]) * wavelength_mm(frequency_ghz) / 1000
    weights = np.array([layout.weights(beam) for beam in range(layout.beams)]).T
    file = io.BytesIO()
    normals_deg = np.tile([[0.0], [90.0]], len(layout))  # azimuth and elevation
    variables = {"positions": positions_m, "weights": weights, "frequency": frequency_ghz * 1e9}
    variables |= {name: values.astype(float) for name, values in layout.feed_columns.items()}
    scipy.io.savemat(file, variables | {"steering_weights": weights.conj(), "normals": normals_deg})
    return file.getvalue()


def is_matlab(content: bytes) -> bool:
    """Whether these bytes begin a MAT file."""
    return content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI")


def _variables(content: bytes) -> dict[str, ComplexArray]:
    try:
        # Sizes come first, since a small compressed file can unpack to a huge array.
        for name, shape, kind in scipy.io.whosmat(io.BytesIO(content)):
            is_numeric = kind in ("double", "single") or "int" in kind
            if name in _NAMES and (len(shape) != 2 or not is_numeric or shape[0] * shape[1] > MAX_BEAMS * MAX_ELEMENTS):
                raise ValueError
        found = scipy.io.loadmat(io.BytesIO(content), variable_names=_NAMES)
        return {name: found[name].astype(complex) for name in _NAMES if name in found}
    except Exception:  # scipy raises many kinds on a damaged file
        raise InputError(
            "The MATLAB file is damaged, too large or in version 7.3; save positions, weights and frequency "
            "as plain matrices, with -v7."
        ) from None


def _with_rows(matrix: ComplexArray | None, rows: int, refusal: str) -> ComplexArray:
    """As it stands if it has this many rows, or else transposed."""
    if matrix is None or rows not in matrix.shape or not matrix.size or not (np.abs(matrix) < 1e100).all():
        raise InputError(f"The MATLAB file needs {refusal}; save it so.")
    return matrix if len(matrix) == rows else matrix.T


def _feeds(numbers: ComplexArray | None, elements: int) -> IntArray | None:
    """A variable of that name is passed over unless it holds the number of a feed for each element."""
    if numbers is None or numbers.size != elements or not np.isin(numbers, range(1, MAX_FEEDS + 1)).all():
        return None
    return numbers.real.astype(int).ravel()


def read_matlab(content: bytes, frequency_ghz: float | None) -> tuple[Layout, float, str]:
    """(the layout, the frequency at which it is in wavelengths, a note on what was assumed). Raises InputError."""
    found = _variables(content)
    positions_m = _with_rows(found.get("positions"), 3, "positions, 3×N in metres").real
    given = found["steering_weights"].conj() if "steering_weights" in found and "weights" not in found else None
    weights = _with_rows(found.get("weights", given), positions_m.shape[1], "weights, N×B for N elements and B beams").T
    if len(weights) > MAX_BEAMS:
        raise InputError(
            f"The MATLAB file has weights for {len(weights)} beams, past the limit of {MAX_BEAMS}; save fewer."
        )
    frequency_ghz = frequency_ghz or float(_with_rows(found.get("frequency"), 1, "frequency, in Hz")[0, 0].real) / 1e9
    if frequency_ghz <= 0:
        raise InputError("The MATLAB file's frequency is not above zero; give it in Hz.")
    positions_wl = positions_m * 1000 / wavelength_mm(frequency_ghz)
    for normal, ((across, up), note) in _PLANES.items():
        if np.ptp(positions_wl[normal]) < _FLAT_WITHIN_WL:
            excitations = np.abs(weights), np.angle(weights, deg=True)
            layout = checked_layout(positions_wl[across], positions_wl[up], *excitations, np.zeros(weights.shape[1]))
            return replace(layout, feed=_feeds(found.get("feed"), len(layout))), frequency_ghz, note
    raise InputError(
        "The MATLAB array is not flat in the xy, yz or xz plane, and CRISA judges flat arrays only; flatten it."
    )
