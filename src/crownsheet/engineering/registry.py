"""The kinds of table: ours, those of installed packages, and those in modules that the user names."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType

from ..model.errors import CrownsheetError
from ..model.kind import Kind
from .braced_cut import BRACED_CUT
from .buried_depth import BURIED_DEPTH
from .cantilever_wall import CANTILEVER_WALL
from .concrete import CONCRETE_MEMBER
from .crown_tables import CROWN_DESIGN, CROWN_PILLAR, MINIMUM_COVER
from .q_tables import Q_PARAMETERS, Q_SUPPORT
from .quantities import BILL_OF_QUANTITIES, MEASUREMENT_SHEET
from .solved.cavern import CAVERN_STABILITY
from .solved.roof_beam import ROOF_BEAM
from .solved.slope import SLOPE
from .strut import STRUT
from .tunnel_box import TUNNEL_BOX

BUILT_IN = (
    Q_PARAMETERS,
    Q_SUPPORT,
    CROWN_PILLAR,
    MINIMUM_COVER,
    CROWN_DESIGN,
    BURIED_DEPTH,
    BRACED_CUT,
    STRUT,
    CANTILEVER_WALL,
    TUNNEL_BOX,
    CONCRETE_MEMBER,
    CAVERN_STABILITY,
    SLOPE,
    ROOF_BEAM,
    BILL_OF_QUANTITIES,
    MEASUREMENT_SHEET,
)
_GROUP = "crownsheet.kinds"  # of entry points
KindSource = Kind | str | os.PathLike


def all_kinds(extra: Iterable[KindSource] = ()) -> list[Kind]:
    """A firm's kind with the name of one of ours replaces it."""
    found = [*BUILT_IN, *_installed()]
    for source in extra:
        found += _declared(source, source.name) if isinstance(source, Kind) else _loaded(os.fspath(source))
    return list({kind.name: kind for kind in found}.values())


def kind_named(name: str, kinds: list[Kind]) -> Kind:
    by_name = {kind.name: kind for kind in kinds}
    if name not in by_name:
        import difflib

        near = difflib.get_close_matches(name, by_name, 1)
        raise CrownsheetError(
            f"There is no kind {name!r}; "
            + (f"did you mean {near[0]}?" if near else f"use one of {', '.join(by_name)}.")
        )
    return by_name[name]


@cache
def _installed() -> list[Kind]:
    if not any(map(_may_offer_kinds, sys.path)):
        return []
    from importlib.metadata import entry_points

    found = []
    for point in entry_points(group=_GROUP):
        try:
            found += _declared(point.load(), point.value)
        except Exception as error:
            raise CrownsheetError(f"The installed kinds in {point.value} cannot be loaded: {error}") from None
    return found


def _may_offer_kinds(place: str) -> bool:
    """A look at the installed packages' own lists, which takes a tenth of the time of the proper way."""
    try:
        packages = [name for name in os.listdir(place or ".") if name.endswith((".dist-info", ".egg-info"))]
    except OSError:
        return os.path.exists(place)  # a zip file, perhaps
    lists = (os.path.join(place, name, "entry_points.txt") for name in packages)
    return any(os.access(path, os.R_OK) and _GROUP.encode() in Path(path).read_bytes() for path in lists)


def _loaded(source: str) -> list[Kind]:
    try:
        if not source.endswith(".py"):
            return _declared(importlib.import_module(source), source)
        spec = importlib.util.spec_from_file_location(f"crownsheet_kinds_{Path(source).stem}", source)
        assert spec and spec.loader
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return _declared(module, source)
    except CrownsheetError:
        raise
    except Exception as error:  # it is the firm's code, and may fail in any way
        raise CrownsheetError(f"The kinds in {source} cannot be loaded: {type(error).__name__}: {error}") from None


def _declared(holder: object, name: str) -> list[Kind]:
    items = vars(holder).values() if isinstance(holder, ModuleType) else [holder]
    kinds = [item for item in items if isinstance(item, Kind)]
    if not kinds:
        raise CrownsheetError(f"{name} declares no Kind.")
    for kind in kinds:
        kind.validate()
    return kinds
