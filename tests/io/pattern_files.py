"""Writes an element pattern as each solver does. It uses nothing of the product."""

import numpy as np


def squinted(theta_deg, phi_deg, ghz=10):
    """A field that peaks off boresight and has no symmetry in φ. It narrows with frequency."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    return np.exp(-ghz / 10 * (1.6 * (u - 0.15) ** 2 + 0.7 * (v + 0.1) ** 2 + 0.5 * u * v + 0.3 * (1 - np.cos(theta))))


def _rows(*columns, joint=" ", style="%.6E"):
    return "".join(joint.join(style % value for value in row) + "\n" for row in zip(*columns, strict=True))


def _grid(thetas, phis, theta_fastest):
    theta, phi = np.meshgrid(thetas, phis, indexing="xy" if theta_fastest else "ij")
    return theta.ravel(), phi.ravel()


def _fields(theta, phi, ghz):
    """Two components, as real and imaginary parts, whose shares and phases change with direction."""
    size, share, turn = 3 * squinted(theta, phi, ghz), np.radians(phi + 20), np.exp(1j * np.radians(2 * theta + 30))
    first, second = size * np.cos(share) * turn, size * np.sin(share) * turn * 1j
    return first.real, first.imag, second.real, second.imag


def _db(*parts):
    return 10 * np.log10(sum(part**2 for part in parts) + 1e-20)


def grasp(thetas, phis, theta_fastest, frequencies, components=3, width=2):
    """Polar cuts, or conical ones where φ runs fastest."""
    text, (moving, fixed) = "", (thetas, phis) if theta_fastest else (phis, thetas)
    for ghz in frequencies:
        for constant in fixed:
            angles = moving, np.full(len(moving), constant)
            fields = list(_fields(*angles[:: 1 if theta_fastest else -1], ghz))
            if components == 9:
                fields = [10 ** (_db(*fields) / 20), 0 * moving, 1 + moving**2, 0 * moving]
            text += f"Field data in cuts, {ghz} GHz\n"
            text += f" {moving[0]:.10E} {moving[1] - moving[0]:.10E} {len(moving)} {constant:.10E} {components} "
            text += f"{2 - theta_fastest} {width}\n" + _rows(*fields, *[1 + 0 * moving] * (2 * width - 4))
    return text


def cst_text(thetas, phis, theta_fastest, frequencies, kind="Dir.", unit="dBi"):
    theta, phi = _grid(thetas, phis, theta_fastest)
    fields = _fields(theta, phi, frequencies[-1])
    levels = [_db(*fields), _db(*fields[:2]), _db(*fields[2:])]
    if "dB" not in unit:
        levels = [10 ** (each / (20 if kind == "E" else 10)) for each in levels]
    head = (
        f"Theta [deg.]  Phi   [deg.]  Abs({kind:4})[{unit:6}]   Abs(Theta)[{unit:6}]  Phase(Theta)[deg.]  "
        f"Abs(Phi  )[{unit:6}]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n{'-' * 150}\n"
    )
    return head + _rows(theta, phi, *levels[:2], theta % 360, levels[2], phi % 360, 40 + 0 * phi, joint="    ")


def cst_source(thetas, phis, theta_fastest, frequencies):
    theta, phi = _grid(thetas, phis, theta_fastest)
    text = "// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n"
    text += f"// #Frequencies\n{len(frequencies)} \n\n// Position\n0 0 0 \n\n// zAxis\n0 0 1 \n\n// xAxis\n1 0 0 \n\n"
    text += "// Radiated/Accepted/Stimulated Power , Frequency \n"
    text += "".join(f"0.4 \n0.45 \n0.5 \n{ghz * 1e9:e} \n\n" for ghz in frequencies)
    for ghz in frequencies:
        text += f"\n// >> Total #phi samples, total #theta samples\n{len(phis)} {len(thetas)}\n\n"
        text += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): \n"
        text += _rows(phi, theta, *_fields(theta, phi, ghz))
    return text


def hfss_data(thetas, phis, theta_fastest, frequencies, joint=" "):
    """The format has one order."""
    text = "".join(joint.join(map(str, (each[0], each[-1], len(each)))) + "\n" for each in (thetas, phis))
    text += f"Frequencies {len(frequencies)}\n"
    for ghz in frequencies:
        text += f"Frequency {ghz * 1e9:e}\n" + _rows(*_fields(*_grid(thetas, phis, False), ghz), joint=joint)
    return text


HFSS_TRACES = {
    "dB(RealizedGainTotal) []": lambda fields: _db(*fields),
    "GainTotal []": lambda fields: 10 ** (_db(*fields) / 10),
    "rETotal [mV]": lambda fields: 1e3 * 10 ** (_db(*fields) / 20),
    "dB10normalize(rETotal) []": lambda fields: _db(*fields) / 2,
    "dB(DirLHCP) []": lambda fields: _db(*fields[:2]),
    "dB(DirRHCP) []": lambda fields: _db(*fields[2:]),
    "re(rETheta) [V]": lambda fields: fields[0],
    "im(rETheta) [V]": lambda fields: fields[1],
    "re(rEPhi) [V]": lambda fields: fields[2],
    "im(rEPhi) [V]": lambda fields: fields[3],
}


def hfss_long(thetas, phis, theta_fastest, frequencies, traces=("dB(RealizedGainTotal) []",)):
    theta, phi = _grid(thetas, phis, theta_fastest)
    text = ",".join(f'"{name}"' for name in ("L [mm]", "Freq [MHz]", "Phi [deg]", "Theta [deg]", *traces)) + "\n"
    for ghz in frequencies:
        levels = [HFSS_TRACES[name](_fields(theta, phi, ghz)) for name in traces]
        text += _rows(7 + 0 * phi, 1e3 * ghz + 0 * phi, phi, theta, *levels, joint=",", style="%.7g")
    return text


def hfss_wide(thetas, phis, theta_fastest, frequencies):
    """A column for each φ, or for each θ."""
    (moving, fixed), (swept, held) = (
        ((thetas, phis), ("Theta", "Phi")) if theta_fastest else ((phis, thetas), ("Phi", "Theta"))
    )
    columns = {f"{swept} [deg]": moving}
    for ghz in frequencies:
        for constant in fixed:
            angles = (moving, constant + 0 * moving)[:: 1 if theta_fastest else -1]
            columns[f"dB(GainTotal) [] - Freq='{ghz}GHz' {held}='{constant:g}deg'"] = _db(*_fields(*angles, ghz))
    return ",".join(f'"{name}"' for name in columns) + "\n" + _rows(*columns.values(), joint=",", style="%.7g")


def feko(thetas, phis, theta_fastest, frequencies):
    theta, phi = _grid(thetas, phis, theta_fastest)
    names = "Theta Phi Re(Etheta) Im(Etheta) Re(Ephi) Im(Ephi) Gain(Theta) Gain(Phi) Gain(Total)"
    text = "##File Type: Far field\n##File Format: 7\n** File exported by FEKO kernel\n"
    for ghz in frequencies:
        text += f"\n#Request Name: FarField1\n#Frequency:   {ghz * 1e9:.8E}\n#Coordinate System: Spherical\n"
        text += f"#No. of Theta Samples: {len(thetas)}\n#No. of Phi Samples: {len(phis)}\n#Result Type: Gain\n"
        text += "#No. of Header Lines: 1\n#" + "".join(f'     "{name}"' for name in names.split()) + "\n"
        fields = _fields(theta, phi, ghz)
        text += _rows(theta, phi, *fields, _db(*fields[:2]), _db(*fields[2:]), _db(*fields), joint="    ", style="%.8E")
    return text


def nec(thetas, phis, theta_fastest, frequencies):
    theta, phi = _grid(thetas, phis, theta_fastest)
    text = "      NUMERICAL ELECTROMAGNETICS CODE (NEC-2D)\n"
    for ghz in frequencies:
        fields = _fields(theta, phi, ghz)
        text += f"\n   FREQUENCY= {ghz * 1e3:.4E} MHZ\n\n   1.00  2.00  3.00  4.00  5.00\n\n"
        text += " - - - RADIATION PATTERNS - - -\n\n"
        text += " - - ANGLES - -    - POWER GAINS -\n THETA PHI VERT. HOR. TOTAL\n DEGREES DEGREES DB DB DB\n"
        rows = _rows(theta, phi, _db(*fields[:2]), _db(*fields[2:]), _db(*fields), joint="", style="%7.2f")
        text += rows.replace("\n", "  0.00000  0.00  LINEAR  1.0E+00  0.00\n") + "\n\n   AVERAGE POWER GAIN= 9.9E-01\n"
    return text


def table(thetas, phis, theta_fastest, frequencies):
    theta, phi = _grid(thetas, phis, theta_fastest)
    rows = _rows(theta, 5 * phi, 20 * np.log10(squinted(theta, phi, frequencies[-1])), phi, joint=";", style="%.6f")
    return "Theta (deg);Phase (deg);Gain (dBi);Phi (deg)\n" + rows.replace(".", ",")


def msi(horizontal_db, vertical_db):
    """From functions of the angle, which runs from -180° to 180° for them."""
    text = "NAME tilted\nFREQUENCY 1800\nGAIN 15 dBd\nTILT ELECTRICAL\n"
    for name, loss_db in ("HORIZONTAL", horizontal_db), ("VERTICAL", vertical_db):
        text += f"{name} 360\n" + "".join(f"{angle} {loss_db((angle + 180) % 360 - 180):.3f}\n" for angle in range(360))
    return text
