"""A floor on the cross-polar discrimination, XPD, wherever the beam serves."""

from .protocol import PowerRatio, Powers, Sky


class CrossPolarDiscrimination(PowerRatio):
    field = "min_xpd_db"
    words = "cross-polar discrimination"
    is_of_polarisation = True

    def numerator(self, sky: Sky) -> Powers:
        return sky.coverage()._replace(part="co")

    def denominator(self, sky: Sky) -> Powers:
        return sky.coverage()._replace(part="cross")
