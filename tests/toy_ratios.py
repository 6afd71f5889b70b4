"""Requirements on ratios that only tests state. A beam gets one by taking its name."""

from crisa_core.model.ratios import PowerRatio


class BeamEfficiency(PowerRatio):
    field = "efficient"
    words = "share of the power within 25°"
    unit = "%"

    def numerator(self, sky):
        return sky.power_between(0, 25)


class Halo(PowerRatio):
    field = "dark halo"
    words = "level from 40° to 50°"
    is_floor = False

    def numerator(self, sky):
        return sky.between(40, 50)

    def denominator(self, sky):
        return sky.on_axis()


TOYS = {each.field: each(value) for each, value in [(BeamEfficiency, 79.0), (Halo, -22.0)]}


def state_toys(monkeypatch):
    monkeypatch.setattr(
        "crisa_core.model.Beam.ratios", property(lambda it: (TOYS[it.name],) if it.name in TOYS else ())
    )
    monkeypatch.setattr("crisa_core.model.Beam.without_ratios", lambda it: it.model_copy(update={"name": ""}))
