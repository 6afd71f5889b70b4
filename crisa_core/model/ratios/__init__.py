"""Requirements on ratios of powers. Each module of this folder that defines one gives every beam its field."""

from importlib import import_module
from pkgutil import iter_modules

from .protocol import PowerRatio, Powers, Sky

__all__ = ["RATIOS", "PowerRatio", "Powers", "Sky"]

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
RATIOS: dict[str, type[PowerRatio]] = {each.field: each for each in PowerRatio.__subclasses__()}
