"""FEKO `.ffe`: blocks of "#Key: value" lines, quoted headings, and rows of numbers. Gains are in dBi."""

import re
from functools import partial

from ...model import InputError
from .samples import BOTH_POLARISATIONS, Block, Samples, from_db, number, number_rows

# A run of header lines, with any comments and empty lines among them.
_HEADER = re.compile(r"\n(#.*(?:\n\s*(?:#|\*\*).*)*)")
_FIELDS = "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"


def recognises(head: str) -> bool:
    """Whether a file that begins with this text is of this format."""
    return bool(re.search(r"^##\s*File Type:", head, re.MULTILINE | re.IGNORECASE))


def _keys(header: str) -> dict[str, str]:
    return {key.strip().lower(): value.strip() for key, value in re.findall(r"^#+([^:\n]+):(.*)", header, re.MULTILINE)}


def _read(header: str, body: str) -> Samples:
    keys = _keys(header)
    quoted = [line for line in header.lower().split("\n") if re.match(r'#\s*"', line)]
    names = re.findall(r'"([^"]*)"', quoted[0]) if quoted else []
    if [name.strip("'") for name in names[:2]] != ["theta", "phi"]:
        raise InputError("The FEKO far field is not in Theta and Phi; request it in spherical coordinates.")
    if "rcs" in keys.get("result type", "").lower():
        raise InputError("The FEKO file holds a radar cross section; export the gain or directivity of the element.")
    counts = [keys.get(f"no. of {axis} samples", "") for axis in ("theta", "phi")]
    count = int(counts[0]) * int(counts[1]) if all(re.fullmatch("[0-9]{1,7}", each) for each in counts) else None
    rows = number_rows(body, len(names), "The FEKO far field", count)
    if set(_FIELDS) <= set(names) and (fields := rows[:, [names.index(name) for name in _FIELDS]]).any():
        return Samples.of_fields(rows[:, 0], rows[:, 1], fields)
    for index, name in enumerate(names):
        if name.endswith("(total)"):
            quantity = f"{name.removesuffix('(total)'):.30}, {BOTH_POLARISATIONS}"
            return Samples(rows[:, 0], rows[:, 1], from_db(rows[:, index]), quantity)
    raise InputError("The FEKO far field has neither a total nor both fields; export its gain or directivity.")


def blocks(text: str) -> list[Block]:
    """The patterns in the file, each with its frequency and a function that reads it. Raises InputError."""
    _, *parts = _HEADER.split("\n" + text)
    if not (kind := _keys(parts[0]).get("file type", "")).lower().startswith("far"):
        raise InputError(f"The FEKO file holds {kind!r:.40}; export a far field.")
    found = []
    for header, body in zip(parts[::2], parts[1::2], strict=True):
        keys = _keys(header)
        frequency_ghz = number(keys["frequency"], "The line of a frequency") / 1e9 if "frequency" in keys else 0
        label = " ".join(keys[name] for name in ("configuration name", "request name") if name in keys)
        found.append(Block(partial(_read, header, body), frequency_ghz if frequency_ghz > 0 else None, label))
    return found
