"""Reads a set of embedded patterns: NEC's output, HFSS's element export, or a folder or a zip of pattern files."""

import hashlib
import io
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from ...model import ComplexArray, Design, Embedded, InputError, Layout, PortPatterns, RealArray, wavelength_mm
from ...model.limits import MAX_EMBEDDED_BYTES, MAX_EMBEDDED_PORTS, MAX_EMBEDDED_VALUES, MAX_NAME_LENGTH
from ...model.polarisation import strongest
from ...model.ports import PortTables, port_overlaps
from ...requirements.hardware.embedded import refuse_other_positions
from ..columns import Units
from ..files import PathLike, check_size, decode, is_archive, read_bytes
from .field_grid import FieldGrid
from .reader import SAME_FREQUENCY, band_ghz, blocks_of
from .samples import Block

Files = dict[str, bytes]  # by name

_SUFFIXES = ".ffd", ".ffs", ".ffe", ".cut", ".out", ".txt", ".csv"
_HFSS_ROW = re.compile(r"^.*?(\S+)((?:[ \t]+[-+]?\d\S*){3})[ \t\r]*$", re.MULTILINE)
_OTHER_FREQUENCIES = 4
# The tables are this much finer than the files, unless the array is too small to need that.
_FINER = 2
_RADIANS_PER_STEP = 0.6  # by which the wave from the array's far side turns, at its radius
# A port's phase centre lies within this of its element, whatever its neighbours do. A wrong order puts it farther.
_FARTHEST_CENTRE_WL = 0.35
# No passive array radiates more than it is given, and files on a known scale show at least this share in some mode.
_PASSIVE = 0.03, 1.1
_NEGLIGIBLE_BEHIND = 1e-4


def files_at(path: PathLike) -> Files:
    """A file, all in a folder, or HFSS's list with the files that it names. Raises InputError."""
    path = Path(path)
    if path.is_dir():
        paths = [each for each in path.iterdir() if each.is_file() and _may_be_a_pattern(each.name)]
    elif listed := _hfss_list({path.name: (content := read_bytes(path, MAX_EMBEDDED_BYTES))}):
        paths = [path, *(path.with_name(name) for name in listed if path.with_name(name).is_file())]
    else:
        return {path.name: content}
    _refuse_oversize(len(paths), sum(each.stat().st_size for each in paths))
    return {each.name: read_bytes(each, MAX_EMBEDDED_BYTES) for each in paths}


def _may_be_a_pattern(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES) and not name.startswith(".")


def _refuse_oversize(files: int, size: int) -> None:
    if files > 2 * MAX_EMBEDDED_PORTS or size > MAX_EMBEDDED_BYTES:
        raise InputError(
            f"The embedded patterns are past the limit of {MAX_EMBEDDED_PORTS} ports and "
            f"{MAX_EMBEDDED_BYTES // 1_000_000} MB; export fewer frequencies, or coarser steps."
        )


def _unzipped(content: bytes) -> Files:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [each for each in archive.infolist() if _may_be_a_pattern(PurePosixPath(each.filename).name)]
            _refuse_oversize(len(members), sum(each.file_size for each in members))
            files = {PurePosixPath(each.filename).name: archive.read(each) for each in members}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise InputError("The archive is damaged or locked; zip the pattern files again.") from None
    if len(files) < len(members):
        raise InputError("The archive has files of one name in several folders; zip only one set of patterns.")
    return files


def _hfss_list(files: Files) -> dict[str, complex]:
    """The `.ffd` files that HFSS's `exportelement.txt` names, each with its position in metres."""
    text = next((decode(each) for each in files.values() if decode(each[:64]).startswith("Source Name")), "")
    try:
        return {
            f"{PurePosixPath(name).name}.ffd": complex(*map(float, xyz.split()[:2]))
            for name, xyz in _HFSS_ROW.findall(text)
        }
    except ValueError:
        raise InputError("HFSS's list of elements has a position that is no number; export it again.") from None


def _numbered(name: str) -> list[tuple[int, str]]:
    """Sorts port 2 before port 10."""
    return [(int(part), "") if part.isdecimal() else (-1, part.lower()) for part in re.split(r"(\d{1,9})", name)]


class _Port(NamedTuple):
    name: str
    block: Block
    position_m: complex | None


def _ports(files: Files, units: Units) -> tuple[str, dict[float | None, list[_Port]]]:
    """(the format, every pattern at each frequency, in the order of the ports)."""
    listed = _hfss_list(files)
    if missing := [name for name in listed if name not in files]:
        raise InputError(f"HFSS's list names {missing[0]!r:.60}, which is not beside it; give all its .ffd files too.")
    names = list(listed) or sorted(files, key=_numbered)
    if not listed and len({PurePosixPath(name).suffix.lower() for name in names}) > 1:
        # Notes and layouts often lie beside the patterns.
        suffixes = [PurePosixPath(name).suffix.lower() for name in names]
        names = [name for name in names if name.lower().endswith(max(suffixes, key=suffixes.count))]
    if not names:
        raise InputError(f"There is no pattern file in it; give files that end in {', '.join(_SUFFIXES)}.")
    by_frequency = defaultdict(list)
    for name in names:
        try:
            origin, blocks = blocks_of(files[name], units, MAX_EMBEDDED_BYTES)
        except InputError as refusal:
            raise InputError(f"{name!r:.60}: {refusal}" if len(names) > 1 else str(refusal)) from None
        for block in blocks:
            by_frequency[block.frequency_ghz].append(_Port(name, block, listed.get(name)))
    return origin, by_frequency


def _own_ghz(held_ghz: list[float | None], design_ghz: float | None) -> float | None:
    stated = sorted(filter(None, held_ghz))
    if not stated:
        return None
    if design_ghz is None and len(stated) > 1:
        raise InputError.of("frequency_ghz", "is missing, and the embedded patterns have several frequencies; add it.")
    nearest_ghz = min(stated, key=lambda each: abs(each - (design_ghz or 0)))
    if design_ghz and abs(nearest_ghz / design_ghz - 1) > SAME_FREQUENCY:
        raise InputError(
            f"The embedded patterns have nothing at {design_ghz:g} GHz: their nearest is {nearest_ghz:g} GHz; "
            "simulate at the design's frequency, or correct frequency_ghz."
        )
    return nearest_ghz


def _grids(ports: list[_Port]) -> tuple[list[FieldGrid], float | None]:
    """(each port's fields, what takes their power to realised gain)."""
    grids = []
    for number, port in enumerate(ports, start=1):
        try:
            samples = port.block.read()
        except InputError as refusal:
            raise InputError(f"Port {number}, in {port.name!r:.60}: {refusal}") from None
        grid = FieldGrid.of(samples)
        if (
            grid is None
            or grid.theta_deg[0] > 0
            or grid.theta_deg[-1] < 90
            or np.diff(grid.phi_deg, append=grid.phi_deg[0] + 360).max() > 45
        ):
            raise InputError(
                f"Port {number}, in {port.name!r:.60}, lacks complex θ and φ fields on a whole grid; export those from "
                "θ = 0 to 90° or 180°, all the way round in φ."
            )
        if not np.abs(grid.xy).any():
            raise InputError(f"Port {number}, in {port.name!r:.60}, has no field; drive each port in turn.")
        grids.append(replace(grid, xy=grid.xy.astype(np.complex64)))
    return grids, samples.to_gain


def _as_points(position_wl: ComplexArray) -> RealArray:
    return np.column_stack([position_wl.real, position_wl.imag, np.zeros(len(position_wl))])


def _centres_wl(grids: list[FieldGrid], layout: Layout, *, has_positions: bool) -> RealArray:
    """The point to which each file's phase is referred anew, (ports, 3). Raises InputError.

    Solvers differ in whether a pattern holds the phase of its position. It does if it is smoother without that.
    """
    points_wl = _as_points(layout.position_wl)
    fronts = [grid.half() for grid in grids]
    ways = []
    for own_wl in points_wl, 0 * points_wl:
        centres_wl = np.array([grid.about(point).phase_centre_wl() for grid, point in zip(fronts, own_wl, strict=True)])
        common_wl = np.median(centres_wl, axis=0)
        roughness = sum(grid.about(point + common_wl).roughness() for grid, point in zip(fronts, own_wl, strict=True))
        ways.append((roughness, own_wl + common_wl, np.linalg.norm((centres_wl - common_wl)[:, :2], axis=1)))
    _, taken_wl, astray_wl = min(ways, key=lambda way: way[0])
    if not has_positions and astray_wl.max() > _FARTHEST_CENTRE_WL:
        number = int(astray_wl.argmax())
        raise InputError(
            f"By its phase, pattern {number + 1} lies {astray_wl.max():.2g} λ from element {layout.numbers[number]}; "
            "use the layout that was simulated, with its rows in the order of the files' names."
        )
    return taken_wl


def _table(grids: Iterator[FieldGrid], rows: int) -> ComplexArray:
    theta_deg, phi_deg = np.linspace(0, 90, rows + 1), np.arange(4 * rows) * 90 / rows
    return np.stack([grid.resampled(theta_deg, phi_deg).astype(np.complex64) for grid in grids], axis=-1)


def _has_power_behind(grid: FieldGrid) -> bool:
    is_behind = grid.theta_deg > 90
    return grid.theta_deg[-1] > 170 and np.mean(np.abs(grid.xy[is_behind]) ** 2) > _NEGLIGIBLE_BEHIND * np.mean(
        np.abs(grid.xy) ** 2
    )


def _in_gain(tables: PortTables, to_gain: float | None) -> PortTables:
    """With |field|² as realised gain. Where the files do not say, the array's best mode is taken to lose nothing."""
    most = float(np.linalg.eigvalsh(port_overlaps(replace(tables, sha256=f"unscaled {tables.sha256}"), 1.0))[-1])
    assumed = tables.assumed
    if not (to_gain and _PASSIVE[0] < most * to_gain < _PASSIVE[1]):
        to_gain = 1 / most
        assumed += ("The patterns are on no known scale, so the array's best excitation is taken to lose no power.",)
    for table in (*tables.front, *tables.behind):
        table *= np.float32(to_gain**0.5)
    return replace(tables, assumed=assumed)


def _refuse_other_array(ports: list[_Port], layout: Layout, frequency_ghz: float | None) -> bool:
    """Gives whether the files state their positions. Raises InputError."""
    stated = [port.block.port_wl for port in ports]
    if frequency_ghz and ports[0].position_m is not None:
        stated = [1000 * (port.position_m or 0) / wavelength_mm(frequency_ghz) for port in ports]
    has_positions = None not in stated
    unknown_wl = layout.position_wl if len(ports) == len(layout) else np.zeros(len(ports))
    refuse_other_positions(np.array(stated) if has_positions else unknown_wl, layout)
    return has_positions


def read_embedded(files: Files, name: str, design: Design, layout: Layout) -> Embedded:
    """A pattern for each element of a layout, in the order of its rows. `name` is for the user. Raises InputError."""
    if len(layout) > MAX_EMBEDDED_PORTS:
        raise InputError(
            f"The layout has {len(layout)} elements, past the limit of {MAX_EMBEDDED_PORTS} with embedded patterns; "
            "use a smaller one, or load the array's coupling instead."
        )
    if len(files) == 1:
        check_size(content := next(iter(files.values())), MAX_EMBEDDED_BYTES)
        files = _unzipped(content) if is_archive(content) else files
    _refuse_oversize(len(files), sum(map(len, files.values())))
    origin, by_frequency = _ports(files, Units(frequency_ghz=design.frequency_ghz))
    own_ghz = _own_ghz(list(by_frequency), design.frequency_ghz)
    has_positions = _refuse_other_array(by_frequency[own_ghz], layout, own_ghz or design.frequency_ghz)
    own_grids, to_gain = _grids(by_frequency[own_ghz])
    centres_wl = _centres_wl(own_grids, layout, has_positions=has_positions)

    file_step = np.radians(np.diff(own_grids[0].theta_deg).max())
    rows = int(np.pi / 2 / max(file_step / _FINER, _RADIANS_PER_STEP / (2 * np.pi * max(layout.reach_wl, 2)))) + 4
    has_behind = all(map(_has_power_behind, own_grids))
    affordable = MAX_EMBEDDED_VALUES // (8 * rows**2 * len(layout) * (1 + has_behind))
    if not affordable:
        raise InputError(
            f"The embedded patterns need more than the limit of {MAX_EMBEDDED_VALUES:,} values; "
            "export them in coarser steps."
        )
    others_ghz = band_ghz(by_frequency, own_ghz, min(_OTHER_FREQUENCIES, affordable - 1))
    by_ratio = {
        each / (own_ghz or 1): by_frequency[each] for each in others_ghz if len(by_frequency[each]) == len(layout)
    }
    front, behind = {}, {}
    for ratio in sorted({1.0, *by_ratio}):
        grids = _grids(by_ratio[ratio])[0] if ratio != 1 else own_grids
        smooth = [grid.about(ratio * centre_wl) for grid, centre_wl in zip(grids, centres_wl, strict=True)]
        front[ratio] = _table((grid.half() for grid in smooth), rows)
        if has_behind:
            behind[ratio] = _table((grid.half(is_front=False) for grid in smooth), rows)

    digest = hashlib.sha256(np.round(layout.position_wl, 2).tobytes() + repr(own_ghz).encode())
    for port in by_frequency[own_ghz] if len(files) > 1 else by_frequency[own_ghz][:1]:
        digest.update(files[port.name])
    at = f" at {', '.join(f'{ratio * own_ghz:.6g}' for ratio in front)} GHz" if own_ghz else ""
    polarisation = strongest(front[1.0][0, 0].T)
    tables = PortTables(
        sha256=digest.hexdigest(),
        origin=f"{origin}; {len(layout)} ports{at}",
        position_wl=layout.position_wl,
        frequency_ghz=own_ghz,
        ratios=tuple(front),
        front=tuple(front.values()),
        behind=tuple(behind.values()),
        polarisation=polarisation,
        assumed=() if own_ghz else ("The embedded patterns state no frequency, and are taken to be at the design's.",),
    )
    patterns = PortPatterns(tables=_in_gain(tables, to_gain), polarisation=polarisation)
    return Embedded(name=name[:MAX_NAME_LENGTH], sha256=tables.sha256, ports=len(layout), patterns=patterns)


def with_embedded(design: Design, layout: Layout, path: PathLike) -> Design:
    """Give a design the embedded pattern of each element of a layout. Raises InputError.

    The verdict then rests on their exact sum, and `synthesise` can find new phases with the positions held.

    Parameters
    ----------
    design
        Any coupling that it has is dropped, since the patterns hold that.
    layout
        The array that was simulated, in the order of its ports.
    path
        NEC's output, HFSS's `exportelement.txt` beside its `.ffd` files, or a folder or a zip of pattern files.

    Returns
    -------
    Design

    Examples
    --------
    >>> import math, pathlib
    >>> around = [f"{math.cos(step * math.pi / 6)} 0 {-math.sin(step * math.pi / 6)} 0" for step in range(12)]
    >>> _ = pathlib.Path("one.ffd").write_text("\\n".join(["0 90 10", "0 330 12", *around * 10]))
    >>> one = crisa.Layout([0], [0], amplitude=[1], phase_deg=[0], ring=[0])
    >>> simulated = crisa.with_embedded(crisa.preset("pencil"), one, "one.ffd")
    >>> round(crisa.check(simulated, one).min_directivity_dbi, 1)
    3.0
    """
    return design.uncoupled().replace(embedded=read_embedded(files_at(path), Path(path).name, design, layout))
