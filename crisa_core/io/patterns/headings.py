"""What a heading in a table of an element pattern means, such as "dB(GainTotal) [] - Freq='10GHz' Phi='0deg'".

A heading is a level only if every word in it is known.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

from ..columns import THETA_NAMES, Column, parse_name
from .samples import HERTZ_GHZ, stated_ghz

Role = Literal["theta", "elevation", "phi", "frequency", "level", "other", "unknown"]


def _by_word(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_ANGLES = _by_word(**THETA_NAMES, phi="phi φ azimuth az azim phiangle azimuthangle cut")
_QUANTITIES = _by_word(
    gain="gain", directivity="directivity dir", power="power", field="e h field", loss="loss attenuation atten"
)
_PARTS = _by_word(
    total="total tot",
    θ="theta θ",
    φ="phi φ",
    right="rhcp rhc",
    left="lhcp lhc",
    co="co copol copolar",
    cross="cross crosspol crosspolar xpol cx",
    x="ludwigx",
    y="ludwigy",
    along_x="axisx",
    along_y="axisy",
    along_z="axisz",
)
_UNITS = _by_word(db="db dbi dbic dbv dbm dbw", linear="linear lin", volts="v mv volts", watts="w mw watts")
_SIZES = "level pattern magnitude mag amplitude amp abs"
_PIECES = _by_word(real="re real", imaginary="im imag imaginary")
_FILLERS = "realized realised system normalized normalised normalize relative rel in pol polar plane far m sr at"
_FILLERS += " sim simulated meas measured"
_NO_LEVELS = re.compile(r"phase|\b(c?ang|arg|ax|axial|ar|tilt|index)\b|ratio")
_KNOWN = [*_QUANTITIES, *_PARTS, *_UNITS, *_PIECES, *_SIZES.split(), *_FILLERS.split()]
# Long words may be run together. A short one must stand alone, or else it would be found inside any word.
_WORD = re.compile(
    "|".join(word if len(word) > 2 else rf"\b{word}\b" for word in sorted(_KNOWN, key=len, reverse=True))
    + r"|\b[eh](?=theta|phi|field|plane|tot)"
)
_ANGLE = r"(-?\d{1,3}(?:[.,]\d{1,15})?)"
_CUT = re.compile(
    rf"(phi|φ|theta|θ)[\s=_:']*{_ANGLE}\s*(?:deg(?:rees)?|°)?'?|()(?<![\w.]){_ANGLE}\s*(?:deg(?:rees)?\b|°)",
    re.IGNORECASE,
)
_FREQUENCY = re.compile(r"(?:\b(?:freq(?:uency)?|f)[\s=:']*)?[\d.,]+(?:e[-+]?\d+)?\s*[kmgt]?hz'?", re.IGNORECASE)
_VARIABLE = re.compile(r"[\w$]+='[^']*'?|\b\w+ ?: ?(?:LastAdaptive|Sweep\w*)")


@dataclass(frozen=True)
class Heading:
    index: int
    role: Role
    unit: str | None = None  # of a level: db, linear (a field) or power
    quantity: str = "level"
    part: str = ""  # the polarisation
    piece: str = ""  # real or imaginary
    db_scale: float = 1.0  # 2 for 10 log10 of a field
    cut: dict[str, float] = field(default_factory=dict)  # theta or phi, if the whole column lies at one
    is_plane: bool = False  # named as the E or the H plane
    frequency_ghz: float | None = None  # of a whole column of levels; of a column of frequencies, its unit
    variables: str = ""  # of a parametric sweep
    is_report: bool = False  # in the style of HFSS
    family: str = ""  # its words but for the cut and the frequency, which the other cuts of one pattern share

    @property
    def column(self) -> Column:
        """For reading its values."""
        return Column(self.index, self.unit)


def _first(meanings: dict[str, str], words: list[str]) -> str:
    return next((meanings[word] for word in words if word in meanings), "")


def _level_unit(stated: str, quantity: str, is_report: bool) -> str | None:
    """HFSS marks every column in dB, so its others are linear."""
    if stated == "db":
        return "db"
    is_linear = stated == "linear" or is_report
    if stated == "volts" or (is_linear and quantity == "field"):
        return "linear"
    return "power" if stated == "watts" or (is_linear and quantity) else None


def _level(index: int, text: str) -> Heading:
    frequency_ghz = stated_ghz(text)
    text = _FREQUENCY.sub(" ", text)
    cut = {
        "theta" if name.lower() in ("theta", "θ") else "phi": float((angle or bare).replace(",", "."))
        for name, angle, _, bare in _CUT.findall(text)
    }
    text = _CUT.sub(" ", text)
    variables = " ".join(_VARIABLE.findall(text)).replace("'", "")
    text = _VARIABLE.sub(" ", text)
    is_report = bool(re.search(r"\[\s*\]|(Gain|Dir|\brE)(Total|Theta|Phi|[LR]HCP|L3[XY]|[XYZ]\b)", text))
    logarithm = re.search(r"dB([12])0", text)
    text = re.sub(r"(Gain|Dir|\brE)(?=[XYZ]\b)", r"\1Axis", text)
    text = re.sub(r"\brE(?=[A-Z]|phi|theta)", "field ", re.sub(r"dB[12]0|dB(?=[A-Z])", " db ", text)).replace(
        "L3", " ludwig"
    )
    spaced = re.sub(r"[\W_]+", " ", re.sub(r"(?<=\))_\d+", "", text).lower())  # HFSS numbers a repeated trace
    words = _WORD.findall(spaced)
    is_plane = "plane" in words and bool({"e", "h"} & set(words))
    if is_plane:
        cut = cut or {"phi": 90.0 if "h" in words else 0.0}
        words = [word for word in words if word not in ("e", "h")]
    quantity, stated, part = (_first(each, words) for each in (_QUANTITIES, _UNITS, _PARTS))
    is_named = (
        quantity or cut or frequency_ghz or set(words) & {*_SIZES.split(), "db", "dbi"} or part not in ("", "θ", "φ")
    )
    is_known = is_named and not _WORD.sub("", spaced).strip() and not (part in ("θ", "φ") and not quantity)
    role: Role = "level" if is_known else "unknown"
    if _NO_LEVELS.search(spaced):
        role = "other"
    if {"loss", "attenuation", "atten"} & set(words):
        quantity = "loss"
    unit = _level_unit(stated or ("db" if quantity == "loss" else ""), quantity, is_report and is_known)
    db_scale = (2 if quantity == "field" else 1) / int(logarithm[1]) if logarithm and quantity else 1.0
    piece = _first(_PIECES, words)
    named = Heading(
        index, role, unit, quantity or "level", part, piece, db_scale, is_report=is_report, family=spaced.strip()
    )
    return replace(named, cut=cut, is_plane=is_plane, frequency_ghz=frequency_ghz, variables=variables)


def heading(index: int, text: str) -> Heading:
    """What the column at this index holds, from the text at its head."""
    text = text[:300]
    name, _, unit = parse_name(text)
    if name in _ANGLES and not re.search(r"\d", text) and unit in (None, "deg", "rad"):
        return Heading(index, _ANGLES[name], unit)  # type: ignore[arg-type]
    if stated := re.fullmatch(r"(?:f|freq|frequency)(?:([kmgt]?)hz)?", name):
        return Heading(index, "frequency", frequency_ghz=None if stated[1] is None else HERTZ_GHZ[stated[1]])
    return _level(index, text)


def headings(header: list[str]) -> list[Heading]:
    """In a matrix, whose corner names both angles, each bare number is a φ. E beside H names the two planes."""
    if re.fullmatch(r"(theta|θ)[^/\\]*[/\\]\s*(phi|φ).*", header[0], re.IGNORECASE):
        header = [re.split(r"[/\\]", header[0])[0], *(f"phi={each}" for each in header[1:])]
    if {"e", "h"} <= {parse_name(each[:300])[0] for each in header}:
        header = [f"{each} plane" if parse_name(each[:300])[0] in ("e", "h") else each for each in header]
    return [heading(index, text) for index, text in enumerate(header)]
