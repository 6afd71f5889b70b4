"""Text layouts for CST, HFSS and FEKO. Each holds one beam."""

from collections.abc import Iterator

from ..model import Layout, wavelength_mm


def _elements(layout: Layout, beam: int, per_wavelength: float) -> Iterator[list[str]]:
    """x, y, amplitude and phase in degrees."""
    columns = layout.x_wl * per_wavelength, layout.y_wl * per_wavelength, layout.amplitude[beam], layout.phase_deg[beam]
    return ([f"{value:.12f}".rstrip("0").rstrip(".") for value in row] for row in zip(*columns, strict=True))


def cst_file(layout: Layout, beam: int, frequency_ghz: float) -> str:
    """One beam as a CST array table, in metres."""
    head = [
        "# unit: meters",
        f"# design frequency: {frequency_ghz * 1e9:.0f} Hz",
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma",
    ]
    rows = enumerate(_elements(layout, beam, wavelength_mm(frequency_ghz) / 1000), start=1)
    return (
        "\n".join(head + [f"{number}\t{x}\t{y}\t0\t{size}\t{phase}\t0\t0\t0" for number, (x, y, size, phase) in rows])
        + "\n"
    )


def hfss_file(layout: Layout, beam: int, frequency_ghz: float) -> str:
    """One beam as an HFSS custom array, in mm."""
    # Bare numbers would be model units and radians, so every length and phase has its suffix.
    rows = [
        f"{x}mm {y}mm 0mm {size} {phase}deg"
        for x, y, size, phase in _elements(layout, beam, wavelength_mm(frequency_ghz))
    ]
    return "\n".join([f"! frequency: {frequency_ghz:.12g} GHz", str(len(layout)), *rows]) + "\n"


def feko_file(layout: Layout, beam: int, frequency_ghz: float) -> str:
    """In metres, FEKO's default model unit."""
    return "".join(
        f"{x}, {y}, 0, {size}, {phase}\n"
        for x, y, size, phase in _elements(layout, beam, wavelength_mm(frequency_ghz) / 1000)
    )
