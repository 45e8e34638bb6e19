"""One self-contained page for a reviewer who will not open the workbook."""

from importlib.resources import files

from ...engineering.crown_tables import CROWN_PILLAR
from ...model.audit import Audit
from ...model.coverage import MEANING
from ...model.findings import listed, shade
from ...model.version import VERSION
from ..solved_figures import solved_figures
from .sketch import MOST_SKETCHES, figure_svg, sections

_MOST_FINDINGS = 500


def html_report(audit: Audit, sheets: str) -> str:
    """`sheets` is HTML, in which the workbook's text is escaped already."""
    import jinja2

    crowns = [worked for worked in audit.tables if worked.table.kind is CROWN_PILLAR]
    source = files(__package__).joinpath("report.html.j2").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
        .from_string(source)
        .render(
            audit=audit,
            verdict=audit.verdict,
            coverage_meaning=MEANING,
            version=VERSION,
            findings=audit.findings[:_MOST_FINDINGS],
            sheets=sheets,
            figures=list(filter(None, map(figure_svg, crowns))),
            solved=[figure for worked in audit.tables for figure in solved_figures(worked)],
            sketches=[sketch for worked in crowns for sketch in sections(worked)],
            most_sketches=MOST_SKETCHES,
            limits=dict.fromkeys(limit for worked in audit.tables for limit in worked.table.kind.limits),
            shade=shade,
            listed=listed,
        )
    )
