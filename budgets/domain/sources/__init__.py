"""The ways to know an input. A module here declares one as SOURCE; nothing else lists them."""

from importlib import import_module
from pkgutil import iter_modules

from budgets.domain.sources.base import Source


def find_sources() -> dict[str, Source]:
    """By key, in the order of their labels."""
    modules = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    sources = [module.SOURCE for module in modules if hasattr(module, "SOURCE")]
    return {source.key: source for source in sorted(sources, key=lambda source: source.label)}


SOURCES = find_sources()

__all__ = ["SOURCES", "Source"]
