"""Polarised elements in closed form, their files, and plain sums of them. It uses nothing of the product."""

import numpy as np
from scipy.special import j1

from tests import brute

HALF = 0.5**0.5
# Each as (x, y). The IEEE's right hand turns from x to y as time goes on, with time as exp(+jωt).
UNIT = {"x": (1, 0), "y": (0, 1), "rhcp": (HALF, -1j * HALF), "lhcp": (HALF, 1j * HALF)}


def dipoles(moment=(1, 0), height_wl=0.25, back=0.0):
    """Short dipoles along x and y over a ground plane, which lets this share of their field through."""

    def fields(theta, phi):
        across = 2j * np.sin(2 * np.pi * height_wl * np.cos(theta)) * np.where(np.cos(theta) < 0, back, 1)
        along = moment[0] * np.cos(phi) + moment[1] * np.sin(phi)
        return across * np.cos(theta) * along, across * (moment[1] * np.cos(phi) - moment[0] * np.sin(phi))

    return fields


def horn(diameter_wl, turn_deg=0.0, depth_wl=0.0, cross=0.1):
    """Polarised along x, with a delay, a phase centre below its mouth, and a cross-polar lobe at φ = 45°."""

    def fields(theta, phi):
        x = np.pi * diameter_wl * np.sin(theta) + 1e-9
        phase = np.radians(turn_deg) - 2 * np.pi * depth_wl * np.cos(theta)
        size = 2 * j1(x) / x * np.exp(1j * phase) * (np.cos(theta) > -1e-9)
        return size * np.cos(phi) * (1 + cross * np.sin(theta) ** 2), -size * np.sin(phi)

    return fields


def grasp_file(fields, step_deg=1, phis_deg=range(0, 180, 15), last_deg=90, title="Field"):
    theta_deg = np.arange(-last_deg, last_deg + step_deg / 2, step_deg)
    text = ""
    for phi_deg in phis_deg:
        rows = np.column_stack(np.broadcast_arrays(*fields(np.radians(theta_deg), np.radians(phi_deg)))) + 0j
        text += f"{title}\n{-last_deg} {step_deg} {len(theta_deg)} {phi_deg} 1 1 2\n"
        text += "".join(" ".join(f"{each:.7E}" for each in row) + "\n" for row in rows.view(float))
    return text


def ffd_file(fields, step_deg=3, last_deg=90, frequency_ghz=1):
    theta, phi = np.radians(np.mgrid[0 : last_deg + 1 : step_deg, 0:361:step_deg])
    rows = np.stack(np.broadcast_arrays(*fields(theta, phi)), axis=-1).reshape(-1, 2) + 0j
    head = f"0 {last_deg} {len(theta)}\n0 360 {theta.shape[1]}\nFrequencies 1\nFrequency {frequency_ghz}e9\n"
    return head + "".join(" ".join(f"{each:.6E}" for each in row) + "\n" for row in rows.view(float))


def co_and_total(theta_field, phi_field, phi, polarisation):
    """Their powers."""
    x = theta_field * np.cos(phi) - phi_field * np.sin(phi)
    y = theta_field * np.sin(phi) + phi_field * np.cos(phi)
    unit = np.conj(UNIT[polarisation])
    return np.abs(unit[0] * x + unit[1] * y) ** 2, np.abs(x) ** 2 + np.abs(y) ** 2


def sphere(rows=90):
    """(θ, φ, the share of the sphere that each stands for)."""
    theta, phi = np.meshgrid((np.arange(2 * rows) + 0.5) * np.pi / (2 * rows), np.arange(rows * 2) * np.pi / rows)
    return theta, phi, np.sin(theta) / np.sin(theta).sum()


def power_of(fields):
    theta, phi, shares = sphere()
    return (shares * co_and_total(*fields(theta, phi), phi, "x")[1]).sum()


def array_of(element_fields, layout, ratio=1.0, shift=0j, gains=1):
    """The fields of an array in which each element has its own. Elements with the same one are summed together."""
    weights = gains * layout.weights() * np.exp(-2j * np.pi * (layout.position_wl.conj() * shift).real)

    def fields(theta, phi):
        u, v = ratio * np.sin(theta) * np.cos(phi), ratio * np.sin(theta) * np.sin(phi)
        total = 0
        for own in dict.fromkeys(element_fields):
            members = np.array([each is own for each in element_fields])
            factor = brute.field(layout.x_wl[members], layout.y_wl[members], weights[members], u, v)
            total = total + np.array(np.broadcast_arrays(*own(theta, phi))) * factor
        return total

    return fields


def judged(data, fields, polarisation, shift=0j):
    """(margin, least directivity, least XPD) of a design's first beam, in dB."""
    beam = data["beams"][0]
    towards, angle_deg = brute.sky(data, beam, shift, 150, 300)
    theta, phi = np.arcsin(np.minimum(np.abs(towards), 1)), np.angle(towards)
    co, total = co_and_total(*fields(theta, phi), phi, polarisation)
    co_db, total_db, cross_db = 10 * np.log10(np.array([co, total, np.abs(total - co)]) + 1e-30)
    first_deg, last_deg = beam["lower_db"][0][0], beam["lower_db"][-1][0]
    is_covered = (angle_deg >= first_deg - 1e-6) & (angle_deg <= last_deg + 1e-6)
    least_dbi = co_db[is_covered].min() - 10 * np.log10(power_of(fields))
    return brute.margin_db(beam, angle_deg, co_db, total_db), least_dbi, (co_db - cross_db)[is_covered].min()
