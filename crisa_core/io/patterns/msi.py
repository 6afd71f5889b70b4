"""MSI (Planet): losses in dB around a HORIZONTAL and a VERTICAL circle, each from the direction in which it faces.

The horizontal angle runs clockwise from above, and the vertical one downwards. CRISA's y axis points up.
"""

import re
from functools import partial

import numpy as np

from ...model import InputError, RealArray, sine
from .samples import Block, Samples, from_db, number_rows, stated_ghz

_CUT = re.compile(
    r"^[ \t]*(HORIZONTAL|VERTICAL)[ \t]+(\d{1,5})[ \t]*\n((?:[ \t]*(?:[-+.\d].*)?(?:\n|\Z))*)",
    re.MULTILINE | re.IGNORECASE,
)
_ASSUMED = (
    "The element's file has only two cuts: the horizontal one is taken as the xz plane, the vertical one as the yz "
    "plane, and between them their losses are taken to add."
)


def recognises(head: str) -> bool:
    """Whether a file that begins with this text is of this format."""
    return bool(_CUT.search(head))


def _loss_db(cuts: dict[str, RealArray], name: str, angle_deg: RealArray) -> RealArray:
    if name not in cuts:
        raise InputError(f"The MSI file has no {name} cut; add one.")
    angles_deg, losses_db = cuts[name].T
    # Some makers list levels under the peak in place of losses.
    return np.interp(angle_deg, angles_deg, losses_db if losses_db.max() > 0 else -losses_db, period=360)


def _read(text: str) -> Samples:
    cuts = {
        name.upper(): number_rows(body, 2, f"The {name} cut", int(count)) for name, count, body in _CUT.findall(text)
    }
    theta_deg, phi_deg = (each.ravel() for each in np.meshgrid(np.arange(91.0), np.arange(0.0, 360, 2)))
    x = sine(theta_deg) * sine(90 - phi_deg)
    y = sine(theta_deg) * sine(phi_deg)
    z = sine(90 - theta_deg)
    losses_db = [
        _loss_db(cuts, "HORIZONTAL", -np.degrees(np.arctan2(x.round(12), z + 1e-12))),
        _loss_db(cuts, "VERTICAL", -np.degrees(np.arcsin(y))),
    ]
    deepest_db = max(np.abs(cut[:, 1]).max() for cut in cuts.values())
    return Samples(
        theta_deg, phi_deg, from_db(-np.minimum(np.sum(losses_db, axis=0), deepest_db)), "losses in dB", _ASSUMED
    )


def blocks(text: str) -> list[Block]:
    """The patterns in the file, each with its frequency and a function that reads it. Raises InputError."""
    stated = re.search(r"^FREQUENCY[ \t]+([\d.,]+)[ \t]*(\w*)[ \t]*$", text, re.MULTILINE | re.IGNORECASE)
    return [Block(partial(_read, text), stated_ghz(f"{stated[1]} {stated[2] or 'MHz'}") if stated else None)]
