"""A solution's picture, drawn with Matplotlib, in either system of units."""

import io
import re
from typing import Any

import numpy as np

from ..model.pictures import Axis, Look, Picture, shown_in
from ..model.units import label, ratio

INCHES = 6.4, 4.0
_COLOURS = ("#1F4E9C", "#C0392B", "#1E8449", "#8E44AD")
_DASHES = ("-", "--", "-.", ":")  # so that colour is never the only sign
_SHADES = (0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1)  # strain gathers in a few elements, so the low end needs most steps
_MOST_MARKERS = 20


def as_png(picture: Picture, system: str, dots_per_inch: int) -> bytes:
    return _drawn(picture, system, "png", {"Software": None}, dots_per_inch)


def as_svg(picture: Picture, system: str, prefix: str) -> str:
    """For a page that holds several. Each needs a `prefix` of its own, to keep their ids apart."""
    svg = _drawn(picture, system, "svg", dict.fromkeys(("Date", "Creator", "Format", "Type")), 72).decode()
    return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", svg[svg.index("<svg") :])


def _drawn(picture: Picture, system: str, form: str, metadata: dict[str, None], dots_per_inch: int) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    style: Any = {"svg.fonttype": "none", "text.parse_math": False, "svg.hashsalt": "crownsheet", "font.size": 9}
    with matplotlib.rc_context(style):
        figure = Figure(figsize=INCHES, layout="constrained")
        axes = figure.subplots()
        (x_title, x_scale), (y_title, y_scale) = _in_system(picture.x, system), _in_system(picture.y, system)
        axes.set(title=picture.title, xlabel=x_title, ylabel=y_title)
        _shade(axes, picture, x_scale)
        _lines(axes, picture, x_scale, y_scale)
        if picture.window:
            left, right, bottom, top = (x_scale * edge for edge in picture.window)
            axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        else:
            _as_a_graph(axes, picture)
        if any(line.name for line in picture.lines):
            axes.legend(
                fontsize=8, loc="lower left" if picture.shading else "upper left" if picture.window else "lower right"
            )
        buffer = io.BytesIO()
        figure.savefig(buffer, format=form, metadata=metadata, dpi=dots_per_inch)
    return buffer.getvalue()


def _in_system(axis: Axis, system: str) -> tuple[str, float]:
    unit = shown_in(axis.unit, system)
    return f"{axis.title} ({label(unit)})" if unit else axis.title, ratio(axis.unit, unit)


def _shade(axes: Any, picture: Picture, scale: float) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import BoundaryNorm

    if not picture.shading or not picture.window:
        return
    title, polygons, shares = picture.shading
    left, right, bottom, top = picture.window
    seen = ((polygons.max(axis=1) > (left, bottom)) & (polygons.min(axis=1) < (right, top))).all(axis=1)
    look: dict[str, Any] = {
        "cmap": "YlOrRd",
        "norm": BoundaryNorm(_SHADES, 256),
        "edgecolors": "#00000022",
        "linewidths": 0.3,
    }
    cells = PolyCollection(list(polygons[seen] * scale), array=shares[seen], **look)
    axes.add_collection(cells)
    axes.figure.colorbar(cells, label=title, format="{x:g}", location="bottom", shrink=0.6, aspect=30)


def _lines(axes: Any, picture: Picture, x_scale: float, y_scale: float) -> None:
    coloured = guides = 0
    for line in picture.lines:
        look: dict[str, Any]
        if line.look is Look.GROUND:
            look = {"color": "black", "linewidth": 1.3}
        elif line.look is Look.GUIDE:
            guides += 1
            look = {"color": "#595959", "linewidth": 1, "linestyle": _DASHES[guides % len(_DASHES)]}
        else:
            look = {"color": _COLOURS[coloured % len(_COLOURS)], "linestyle": _DASHES[coloured % len(_DASHES)]}
            coloured += 1
        if line.look is Look.POINT:
            look |= {"marker": "D", "linestyle": ""}
        elif line.look is Look.CURVE and len(line.x) <= _MOST_MARKERS:
            look |= {"marker": "o", "markersize": 4}
        axes.plot(np.multiply(line.x, x_scale), np.multiply(line.y, y_scale), label=line.name or None, **look)


def _as_a_graph(axes: Any, picture: Picture) -> None:
    """From zero up, so that a curve which has levelled off looks level."""
    from matplotlib.ticker import LogLocator

    if picture.x.log:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(lambda x, _: f"{x:g}")
        axes.xaxis.set_minor_formatter(lambda x, _: "")
    axes.set_ylim(0, 1.1 * axes.dataLim.ymax)
    axes.grid(color="#EBEBEB")
