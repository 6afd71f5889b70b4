"""A longitude or a latitude as people write it: degrees, minutes and seconds, with a hemisphere before or after."""

import re
from typing import Literal, NamedTuple

Axis = Literal["longitude", "latitude"]

# O is west in Spanish and French, and east in German, so it is known only to be refused.
HEMISPHERE = re.compile(r"(?:north|south|east|west|[nsewo])\.?", re.IGNORECASE)
_NUMBER = r"\d{1,9}(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"(?P<before>{HEMISPHERE.pattern})?\s*[-+]?\s*(?P<degrees>(?:{_NUMBER}|[.,]\d+)(?:e[-+]?\d+)?)"
    rf"(?:(?:\s*(?:°|deg(?:rees)?|d|:|-)\s*|\s+)-?(?P<minutes>{_NUMBER})"
    # After an m for minutes, an s is for seconds and not for south.
    rf"(?:\s*m\s*(?P<lettered>{_NUMBER})\s*(?-i:s)?|(?:\s*(?:['′]|min|:|-)\s*|\s+)-?(?P<seconds>{_NUMBER})\s*(?:\"|”|['′]{{2}}|sec)?"
    r"|\s*(?:['′]|min|m)?)|\s*(?:°|deg(?:rees)?|d)?)"
    rf"\s*(?P<after>{HEMISPHERE.pattern})?",
    re.IGNORECASE,
)
_AXES: dict[str, Axis] = {"n": "latitude", "s": "latitude", "e": "longitude", "w": "longitude"}


class Angle(NamedTuple):
    size_deg: float
    has_minus: bool
    letter: str  # of its hemisphere, in lower case; or empty

    @property
    def axis(self) -> Axis | None:
        """That which its letter shows it to be."""
        return _AXES.get(self.letter)


def axis_of_letter(text: str) -> Axis:
    """Of a match of HEMISPHERE."""
    return _AXES.get(text[0].lower(), "longitude")


def count_angles(cells: list[str]) -> int:
    """How many of these cells are written as angles."""
    return sum(bool(_ANGLE.fullmatch(cell)) for cell in cells)


def angle_of(text: str) -> Angle:
    """Raises ValueError, with the rest of a sentence that says what is wrong."""
    if not (match := _ANGLE.fullmatch(text)) or (match["before"] and match["after"]):
        raise ValueError("which is not an angle; write it like 10.5 S or 10°30'00\" S")
    letter = (match["before"] or match["after"] or "")[:1].lower()
    if letter == "o":
        raise ValueError("whose O is west in some languages and east in others; write W or E")
    parts = [each.replace(",", ".") for each in match.group("degrees", "minutes", "lettered", "seconds") if each]
    if letter and len(parts) == 1 and (packed := re.fullmatch(r"(\d{2,3})(\d\d)(\d\d)?(\.\d*)?", parts[0])):
        # As 4154N or 0122930E. Degrees take what the pairs of digits leave.
        parts = [each for each in packed.groups()[:3] if each]
        parts[-1] += packed[4] or ""
    values = [float(each) for each in parts]
    if not all(each.is_integer() for each in values[:-1]):
        raise ValueError("which has both a fraction and a finer part; give one or the other")
    if any(each > 60 for each in values[1:]):
        raise ValueError("whose minutes or seconds are past 60; correct them")
    # The sign may stand on the minutes, since 0° cannot carry one in a spreadsheet.
    has_minus = bool(re.search(r"(?:^|\s|^[a-z]+)-\s*[.,]?\d", re.sub(r"(?<=\d) - ", " ", text), re.IGNORECASE))
    return Angle(sum(value / 60**place for place, value in enumerate(values)), has_minus, letter)
