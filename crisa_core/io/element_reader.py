"""Reads an element pattern: a table of θ against level, or a GRASP `.cut`."""

import numpy as np

from ..model.element import MAX_TABLE_POINTS, Tabulated
from ..model.errors import InputError
from ..model.messages import validated
from ..model.values import Array, power_db
from .columns import Column, Reading, Units, Vocabulary
from .files import decode
from .grasp import is_cut_file, read_cuts
from .table import read_table

THETA_NAMES = {
    "theta": "theta θ ϑ th angle deg offaxis offaxisangle offboresight thetaangle",
    "elevation": "elevation el elev elevationangle",
}
_WORDS = Vocabulary(
    **THETA_NAMES,
    phi="phi φ azimuth az",
    level=(
        "db dbi gain level pattern directivity dir gaintotal totalgain realizedgain realisedgain field "
        "magnitude mag amplitude power copol co eplane hplane e h gainphi levelphi dbgaintotal"
    ),
)
_DEEPEST_DB = -100.0
# Lower than this, a difference between planes has no bearing on a verdict.
_TELLING_DB = -30.0

Cut = tuple[Array, Array]  # (θ in degrees, power)


def _table_cuts(content: bytes, units: Units) -> list[Cut]:
    table = read_table(content, _WORDS.is_header)
    found = _WORDS.find(table.header) if table.header else {("theta", 0): [Column(0)], ("level", 0): [Column(1)]}
    by_meaning = {
        name: [each for (meaning, _), group in found.items() if meaning == name for each in group]
        for name in ("theta", "elevation", "phi", "level")
    }
    angles, levels = by_meaning["theta"] + by_meaning["elevation"], by_meaning["level"]
    # Beside an angle, a heading such as "phi=90" names a cut, and not a column of φ.
    levels, phis = (
        (levels, by_meaning["phi"])
        if levels
        else ([Column(each.index, "db" if each.unit == "db" else None) for each in by_meaning["phi"]], [])
    )
    if not angles or not levels or (not table.header and table.width != 2):
        raise InputError("The element table needs the columns theta_deg and gain_db; name them so in its header.")
    read = Reading(table, units)
    powers = [read.field(column, usual=None).clip(-1e100, 1e100) ** 2 for column in levels]
    peaks_at_the_end = abs(read.angle_deg(angles[0], radians_within=np.pi)[powers[0].argmax()] - 90) < 10
    theta_deg = read.theta_deg(
        angles[0], may_be_elevation=not by_meaning["theta"] or peaks_at_the_end, radians_within=np.pi
    )
    planes = table.numbers(phis[0].index)[0] if phis else np.zeros(len(theta_deg))
    if len(np.unique(planes)) * len(powers) > 1000:
        raise InputError("The element table is past the limit of 1000 cuts; keep fewer values of φ.")
    return [(theta_deg[planes == plane], power[planes == plane]) for power in powers for plane in np.unique(planes)]


def _halves(cuts: list[Cut]) -> list[Cut]:
    """Each side of each cut, from boresight outwards."""
    halves = []
    for theta_deg, power in cuts:
        signed_deg = (theta_deg.clip(-1e6, 1e6) + 180) % 360 - 180
        for side in signed_deg >= 0, signed_deg <= 0:
            angles_deg, index = np.unique(np.abs(signed_deg[side]), return_index=True)
            if len(angles_deg) > 1 and angles_deg[0] < 90:
                halves.append((angles_deg, power[side][index]))
    if not halves or min(each[-1] for each, _ in halves) < 89 or max(each[0] for each, _ in halves) > 3:
        raise InputError("The element pattern must run from boresight to 90°, since the verdict does; extend it.")
    return halves


def read_element(content: bytes, units: Units) -> Tabulated:
    """The pattern averaged in power over φ, with its peak at 0 dB. Raises InputError."""
    text = decode(content)
    halves = _halves(read_cuts(text) if is_cut_file(text) else _table_cuts(content, units))
    theta_deg = np.unique(np.concatenate([[0, 90], *(angles[angles < 90] for angles, _ in halves)]).round(6))
    if len(theta_deg) > MAX_TABLE_POINTS:
        theta_deg = np.linspace(0, 90, MAX_TABLE_POINTS)
    planes_db = np.array([np.interp(theta_deg, angles, power_db(power)) for angles, power in halves])
    mean_db = power_db((10 ** ((planes_db - planes_db.max()) / 10)).mean(axis=0))
    spread_db = np.ptp(planes_db, axis=0)[mean_db > mean_db.max() + _TELLING_DB].max()
    level_db = np.maximum(mean_db - mean_db.max(), _DEEPEST_DB).round(4) + 0.0
    points = np.column_stack([theta_deg, level_db]).tolist()
    return validated(
        Tabulated, {"kind": "table", "points_db": points, "phi_spread_db": round(float(spread_db), 2)}, "element"
    )
