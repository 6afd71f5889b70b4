"""A MATLAB file with what `phased.ConformalArray` takes: positions 3×N in metres, and complex weights N×B."""

import io

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model.errors import InputError
from ..model.layout import Layout, checked_layout
from ..model.limits import MAX_BEAMS, MAX_ELEMENTS
from ..model.values import wavelength_mm

_NAMES = "positions", "weights", "frequency"


def matlab_file(layout: Layout, frequency_ghz: float) -> bytes:
    positions_m = np.array([layout.x_wl, layout.y_wl, 0 * layout.x_wl]) * wavelength_mm(frequency_ghz) / 1000
    weights = np.array([layout.weights(beam) for beam in range(layout.beams)]).T
    file = io.BytesIO()
    scipy.io.savemat(file, dict(zip(_NAMES, (positions_m, weights, frequency_ghz * 1e9), strict=True)))
    return file.getvalue()


def is_matlab(content: bytes) -> bool:
    return content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI")


def read_matlab(content: bytes, frequency_ghz: float | None) -> tuple[Layout, float]:
    """(the layout, the frequency at which it is in wavelengths). Raises InputError."""
    try:
        # Sizes come first, since a small compressed file can unpack to a huge array.
        if any(
            np.prod(shape, dtype=float) > MAX_BEAMS * MAX_ELEMENTS or kind != "double"
            for name, shape, kind in scipy.io.whosmat(io.BytesIO(content))
            if name in _NAMES
        ):
            raise ValueError
        found = scipy.io.loadmat(io.BytesIO(content), variable_names=_NAMES)
        frequency_ghz = frequency_ghz or float(found["frequency"].item()) / 1e9
        x_wl, y_wl, z_wl = found["positions"].astype(float) * 1000 / wavelength_mm(frequency_ghz)
        weights = found["weights"].reshape(len(x_wl), -1).T
        if np.ptp(z_wl) or len(weights) > MAX_BEAMS:
            raise ValueError
    except Exception:  # scipy raises many kinds on a damaged file
        raise InputError(
            "The MATLAB file must hold positions (3×N, metres, one z), weights (N×B) and frequency (Hz); "
            "save it so, with -v7."
        ) from None
    return checked_layout(x_wl, y_wl, np.abs(weights), np.angle(weights, deg=True), np.zeros(len(x_wl))), frequency_ghz
