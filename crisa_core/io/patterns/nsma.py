"""NSMA (`.adf`): "KEY:,value" lines, and for each frequency some cuts of angles in degrees and levels."""

import re
from functools import partial

import numpy as np

from ...model import InputError
from .samples import Block, Samples, from_db, number_rows, stated_ghz

_PHI_DEG = {"AZ": 0.0, "H": 0.0, "EL": 90.0, "V": 90.0}
_ASSUMED = "The element's azimuth cut is taken as the xz plane, and its elevation cut as the yz plane."


def recognises(head: str) -> bool:
    """Whether a file that begins with this text is of this format."""
    return bool(re.search(r"^REVNUM:", head, re.MULTILINE) or re.search(r"^PATCUT:", head, re.MULTILINE))


def _value(text: str, key: str) -> str:
    found = re.search(rf"^{key}:,?[ \t]*([^\n,!]*)", text, re.MULTILINE)
    return found[1].strip().upper() if found else ""


def _read(text: str, is_linear: bool) -> Samples:
    """Of the co-polar cuts, those of the first polarisation."""
    parts = []
    polarisation = None
    for cut in re.split(r"^(?=PATCUT:)", text, flags=re.MULTILINE)[1:]:
        sent, _, received = _value(cut, "POLARI").partition("/")
        if (received and received != sent) or sent != (polarisation := polarisation or sent):
            continue
        name = _value(cut, "PATCUT")
        if name not in _PHI_DEG and not re.fullmatch(r"\d{1,3}(\.\d*)?", name):
            raise InputError(f"The NSMA file has a cut named {name!r:.20}; name it AZ or EL, or give its φ.")
        # A third number on a line is a phase.
        points = re.findall(r"^[ \t]*([-+.\d]+)[ \t]*,[ \t]*([-+.\d]+)", cut, re.MULTILINE)
        stated = _value(cut, "NUPOIN")
        count = int(stated) if re.fullmatch(r"\d{1,9}", stated) else None
        angle_deg, level = number_rows("\n".join(map(" ".join, points)), 2, f"The {name} cut", count).T
        phi_deg = _PHI_DEG[name] if name in _PHI_DEG else float(name)
        parts.append([angle_deg, np.full(len(level), phi_deg), level**2 if is_linear else from_db(level)])
    if not parts:
        raise InputError("The NSMA file has no co-polar cut; export one.")
    theta_deg, phi_deg, power = np.hstack(parts)
    return Samples(theta_deg, phi_deg, power, f"co-polar cuts, {polarisation}", _ASSUMED)


def blocks(text: str) -> list[Block]:
    """The patterns in the file, each with its frequency and a function that reads it. Raises InputError."""
    is_linear = _value(text, "GUNITS").endswith("/LIN")
    parts = re.split(r"^(?=PATFRE:)", text, flags=re.MULTILINE)
    return [
        Block(partial(_read, part, is_linear), stated_ghz(f"{_value(part, 'PATFRE')} MHz"))
        for part in parts[1:] or parts
    ]
