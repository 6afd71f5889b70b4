"""Reads the scattering matrix of an array: a Touchstone file, or what NEC prints for a deck from `nec_deck.py`."""

import io
import re
import warnings
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..analysis.coupling_fit import Matrix, fitted_coupling
from ..model import ComplexArray, Coupling, Design, InputError, Layout, RealArray
from ..model.limits import MAX_PATTERN_FILE_BYTES, MAX_PORTS
from ..requirements.operating import ratios
from .nec_deck import SOURCE_OHMS
from .patterns import nec
from .patterns.reader import SAME_FREQUENCY
from .text import plain_text

if TYPE_CHECKING:
    from skrf.io.touchstone import Touchstone

# Between two frequencies that are at most this share apart, a matrix is interpolated.
_WIDEST_STEP = 0.03
_OPTION_LINE = re.compile(r"^[ \t]*#([^!\n]*)", re.MULTILINE)
_INFORMATION = re.compile(r"^[ \t]*\[begin information\].*?(?:\[end information\]|\Z)", re.I | re.M | re.S)
_NUMBER = r"\s*([-+]?\d\.\d+E[-+]\d+)"
_NEC_CURRENT = re.compile(rf"^\s*(\d+)\s+\d+(?:\s*-?\d*\.\d+){{4}}{_NUMBER * 2}", re.MULTILINE)
_NEC_FREQUENCY = re.compile(r"FREQUENCY\s*[=:]\s*(\d[.\d]*(?:E[-+]\d+)?)\s*(?i:MHZ)")


class Network(NamedTuple):
    origin: str
    frequency_ghz: RealArray  # rising
    scattering: ComplexArray  # (frequencies, ports, ports)


def _options(line: str) -> tuple[str, str]:
    """(the letter of its parameter, an option line that calls that S). A file may give its options in any order."""
    words = line.lower().split()

    def taken(choices: str, default: str) -> str:
        found = next((word for word in words if word in choices.split()), None)
        return words.pop(words.index(found)) if found else default

    unit = taken("hz khz mhz ghz", "ghz")
    parameter = taken("s y z", "s")
    form = taken("ri ma db", "ma")
    if words[:1] not in ([], ["r"]):
        raise InputError(f"The coupling file has the option {words[0]!r:.20}; export it as S, Y or Z parameters.")
    return parameter, f"# {unit} s {form} {' '.join(words) or 'r 50'}\n"


def _scattering(parameter: str, touchstone: "Touchstone") -> tuple[ComplexArray, str]:
    """(the matrix with one reference for all the ports, as the amplifiers are alike; a word on any change)."""
    from skrf.network import renormalize_s, y2s, z2s

    matrix = touchstone.s
    own_ohms = touchstone.z0
    if parameter != "s":
        # The first version holds Z over the reference, and Y times it.
        matrix = {"y": y2s, "z": z2s}[parameter](matrix, 1.0 if touchstone.version.startswith("1") else own_ohms)
    median_ohms = np.sort(own_ohms, axis=1)[:, touchstone.rank // 2]  # of the ports, at each frequency
    common_ohms = np.repeat(median_ohms[:, None], touchstone.rank, axis=1)
    if np.array_equal(own_ohms, common_ohms):
        return matrix, ""
    renormalised = renormalize_s(matrix, own_ohms, common_ohms, touchstone.s_def or "power")
    return renormalised, f", renormalised to {common_ohms[0, 0].real:.4g} Ω,"


def _touchstone(text: str, name: str, ports: int) -> Network:
    """The first version states the number of its ports only in its name, so a file with another name has `ports`."""
    # Its `Network` would unpickle a file, so only the parser of text is used. It takes half a second to load.
    from skrf.io.touchstone import Touchstone

    text = _INFORMATION.sub("", text)
    if not (options := _OPTION_LINE.search(text)):
        raise InputError("The coupling file has no Touchstone option line, which begins with #; export it as .sNp.")
    stated = re.search(r"^\s*\[number of ports\]\s*(\d{1,9})", text, re.I | re.M) or re.search(
        r"\.[sghyz](\d{1,9})p$", name, re.I
    )
    ports = int(stated[1]) if stated else ports
    if not 1 <= ports <= MAX_PORTS:
        raise InputError(
            f"The coupling file has {ports} ports, and the limit is {MAX_PORTS}; simulate a smaller array."
        )
    # scikit-rf takes the options in one order only, and scales a first version's Y the wrong way. So it is asked for
    # the bare numbers.
    parameter, option_line = _options(options[1])
    file = io.StringIO(text[: options.start()] + option_line + text[options.end() :])
    file.name = f"array.s{ports}p"
    try:
        with warnings.catch_warnings(action="ignore"):
            touchstone = Touchstone(file)
            frequency_hz = touchstone.f
            scattering, remark = _scattering(parameter, touchstone)
    except Exception:  # it raises many kinds on a damaged file
        raise InputError(
            f"The coupling file is not a whole Touchstone matrix of {ports} ports; export it again, and name it .sNp "
            "for its N ports."
        ) from None
    if not len(frequency_hz) or not (np.isfinite(scattering).all() and np.isfinite(frequency_hz).all()):
        raise InputError("The coupling file has no values, or some that are not numbers; export it again.")
    if any(mode != "S" for mode in touchstone.port_modes):
        raise InputError("The coupling file has mixed-mode ports; export it with one single-ended port to an element.")
    order = np.argsort(frequency_hz, kind="stable")
    return Network(f"A Touchstone file{remark}", frequency_hz[order] / 1e9, scattering[order])


def _nec_matrix(section: str) -> ComplexArray:
    """Each port is driven in turn, and all have the deck's load."""
    runs = [run.partition(nec.CURRENTS) for run in section.split(nec.SOURCES)[1:]]
    sources = [nec.SOURCE.findall(head) for head, _, _ in runs]
    if not runs or any(len(each) != 1 for each in sources):
        raise InputError("The NEC output does not drive one port at a time; run the deck that is exported for ports.")
    columns = []
    for (_, _, table), ((_, _, *volts),) in zip(runs, sources, strict=True):
        currents = {
            segment: complex(float(real), float(imaginary)) for segment, real, imaginary in _NEC_CURRENT.findall(table)
        }
        try:
            columns.append([currents[each[0][1]] / complex(*map(float, volts)) for each in sources])
        except (KeyError, ZeroDivisionError):
            raise InputError(
                "The NEC output lacks the currents of some ports, so it may be cut short; run it again."
            ) from None
    return np.eye(len(runs)) - 2 * SOURCE_OHMS * np.array(columns).T


def _nec_output(text: str) -> Network:
    _, *parts = _NEC_FREQUENCY.split(text)
    loads = nec.LOAD.findall(text)
    if not parts or not loads or any(float(each) != SOURCE_OHMS for each in loads):
        raise InputError(
            f"The NEC output's ports lack loads of {SOURCE_OHMS} Ω; run the deck that is exported for ports."
        )
    sections: dict[float, str] = {}
    for frequency_mhz, section in zip(map(float, parts[::2]), parts[1::2], strict=True):
        sections[frequency_mhz] = sections.get(frequency_mhz, "") + section
    matrices = [_nec_matrix(sections[each]) for each in sorted(sections)]
    if len({each.shape for each in matrices}) > 1:
        raise InputError("The NEC output has fewer ports at one frequency, so it may be cut short; run it again.")
    return Network("NEC's output", np.array(sorted(sections)) / 1e3, np.array(matrices))


def read_network(content: bytes, name: str, ports: int) -> Network:
    """`name` is the file's, and `ports` is how many are expected. Raises InputError."""
    text = plain_text(content, None, MAX_PATTERN_FILE_BYTES)
    return _nec_output(text) if nec.recognises(text[:5000]) else _touchstone(text, name, ports)


def _matrix_at(network: Network, frequency_ghz: float) -> ComplexArray | None:
    held_ghz = network.frequency_ghz
    nearest = np.abs(held_ghz - frequency_ghz).argmin()
    if abs(held_ghz[nearest] / frequency_ghz - 1) <= SAME_FREQUENCY:
        return network.scattering[nearest]
    above = int(np.searchsorted(held_ghz, frequency_ghz))
    if not 0 < above < len(held_ghz) or held_ghz[above] - held_ghz[above - 1] > _WIDEST_STEP * frequency_ghz:
        return None
    share = (frequency_ghz - held_ghz[above - 1]) / (held_ghz[above] - held_ghz[above - 1])
    return (1 - share) * network.scattering[above - 1] + share * network.scattering[above]


def read_coupling(content: bytes, name: str, design: Design, simulated: Layout) -> Coupling:
    """From the file of an array of the design's elements, whose ports are in this layout's order. Raises InputError."""
    if design.feeds:
        raise InputError.of("feeds", "cannot have coupling, which is of one element; choose one element instead.")
    network = read_network(content, name, len(simulated))
    held_ghz = network.frequency_ghz
    if design.frequency_ghz is None and len(held_ghz) > 1:
        raise InputError.of("frequency_ghz", "is missing, and the coupling file has several frequencies; add it.")
    frequency_ghz = design.frequency_ghz or float(held_ghz[0])
    found = (
        {ratio: _matrix_at(network, ratio * frequency_ghz) for ratio in ratios(design.conditions, 3)}
        if frequency_ghz > 0
        else {}
    )
    if found.get(1.0) is None:
        nearest_ghz = held_ghz[np.abs(held_ghz - frequency_ghz).argmin()]
        raise InputError(
            f"The coupling file has nothing at {frequency_ghz:g} GHz: its nearest is {nearest_ghz:g} GHz; "
            "simulate at the design's frequency, or correct frequency_ghz."
        )
    matrices = [Matrix(ratio, matrix) for ratio, matrix in found.items() if matrix is not None]
    return fitted_coupling(design.element, simulated.position_wl, matrices, network.origin, frequency_ghz)
