"""Audit, extend and build the Excel workbooks of crown pillar and cut-and-cover design.

The public names are those in `__all__` here, in `crownsheet.equations` and in `crownsheet.declare`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .model.errors import CrownsheetError, NoTableError
from .model.version import VERSION as __version__

if TYPE_CHECKING:
    from . import declare, equations
    from .model.findings import Finding
    from .model.jobs import solving
    from .model.report import Report, Written
    from .verbs.append import append
    from .verbs.audit import audit, clean
    from .verbs.build import build, new
    from .verbs.diff import diff
    from .verbs.explain import explain
    from .verbs.fix import fix
    from .verbs.folder import audit_folder
    from .verbs.frames import design, recompute, reliability
    from .verbs.read import methods, read

__all__ = [
    "CrownsheetError",
    "Finding",
    "NoTableError",
    "Report",
    "Written",
    "__version__",
    "append",
    "audit",
    "audit_folder",
    "build",
    "clean",
    "declare",
    "design",
    "diff",
    "equations",
    "explain",
    "fix",
    "methods",
    "new",
    "read",
    "recompute",
    "reliability",
    "solving",
]
_HOMES = {"clean": "audit", "new": "build", "audit_folder": "folder", "methods": "read"}
_HOMES |= dict.fromkeys(("design", "recompute", "reliability"), "frames")
_IN_MODEL = {"Finding": "findings", "Report": "report", "Written": "report", "solving": "jobs"}


def __getattr__(name: str) -> Any:
    """Each is imported on first use: a command loads only what it needs, and sets up numpy before that."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in ("declare", "equations"):
        return import_module(f".{name}", __name__)
    if name in _IN_MODEL:
        return getattr(import_module(f".model.{_IN_MODEL[name]}", __name__), name)
    return getattr(import_module(f".verbs.{_HOMES.get(name, name)}", __name__), name)


def __dir__() -> list[str]:
    return __all__
