"""The ways to know an input. A module here declares one as SOURCE; nothing else lists them."""

from importlib import import_module
from pkgutil import iter_modules

from budgets.sources.base import Source

_modules = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
_sources: list[Source] = [module.SOURCE for module in _modules if hasattr(module, "SOURCE")]
SOURCES = {source.key: source for source in sorted(_sources, key=lambda source: source.label)}

__all__ = ["SOURCES", "Source"]
