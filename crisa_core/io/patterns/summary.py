"""What was understood of an element, in words."""

import numpy as np

from ...analysis.envelope import half_space_quadrature
from ...model import Element, Imported, power_db
from ...model.polarisation import NAMES
from ...requirements.directions import theta_samples
from .reader import SAME_FREQUENCY

# A peak this far above boresight suggests that the file's z axis is not the array's.
_SQUINT_DB = 1.0
_PURE_DB = 70


def dbi_offset_db(element: Element) -> float:
    """What to add to the element's level to get its directivity."""
    theta_deg, weights = half_space_quadrature(0, element)
    return -float(power_db(weights @ element.field(theta_deg) ** 2))


def frequency_warning(element: Element, design_ghz: float | None) -> str:
    """A sentence if an imported pattern is of another frequency than the design's, and else nothing."""
    pattern_ghz = element.frequency_ghz if isinstance(element, Imported) else None
    if pattern_ghz and design_ghz and abs(pattern_ghz / design_ghz - 1) > SAME_FREQUENCY:
        return f"The element pattern is for {pattern_ghz:g} GHz, but the design is at {design_ghz:g} GHz."
    return ""


def _name(element: Element) -> str:
    name = element.in_words()
    if element.is_size_inferred:
        return f"{name}; taken as {element.width_wl:g} λ across, the least for its directivity"
    return f"{name}; {element.width_wl:g} λ across" if element.width_wl else name


def element_summary(element: Element, design_ghz: float | None) -> str:
    """Its format, quantity, frequency and directivity, with anything that was assumed or looks wrong. One line."""
    theta_deg = theta_samples(0, element)
    offset_db = dbi_offset_db(element)
    boresight_dbi = float(power_db(element.field(0.0) ** 2)) + offset_db
    high_dbi = power_db(element.field_range(theta_deg)[1] ** 2) + offset_db
    parts = [f"{_name(element)}; {boresight_dbi:.2f} dBi at boresight, counting the {element.counted_space}."]
    if polarisation := element.polarisation_in_use:
        co, cross = (power_db(element.field_at(0.0, 0.0, part) ** 2) for part in ("co", "cross"))
        purity = f"an XPD of {co - cross:.0f} dB" if co - cross < _PURE_DB else "no cross-polar field"
        parts.append(f"Its polarisation is {NAMES[polarisation]}, with {purity} there.")
    if high_dbi.max() > boresight_dbi + _SQUINT_DB:
        parts.append(
            f"It peaks at θ = {theta_deg[np.argmax(high_dbi)]:.0f}° with {high_dbi.max():.2f} dBi; boresight is +z."
        )
    parts.append("Its variation with φ is kept." if element.azimuths_deg else "")
    parts += [element.assumed or "" if isinstance(element, Imported) else "", frequency_warning(element, design_ghz)]
    return " ".join(" ".join(parts).split())
