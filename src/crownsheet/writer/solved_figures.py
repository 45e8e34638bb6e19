"""The pictures of an audited table's solutions, for a web page."""

import zlib

from ..model.pictures import pictures_by_case
from ..model.recomputed import Recomputed, Solved
from .drawing import as_svg


def solved_figures(worked: Recomputed) -> list[tuple[str, str, str]]:
    """Each as a title, an SVG and a caption. They show what the audit solved, and not what the sheet's author did."""
    table = worked.table
    solutions = [step.solutions for step in worked.steps.values() if isinstance(step, Solved)]
    drawn, left_out = pictures_by_case(solutions)
    place = zlib.crc32(f"{table.sheet}{table.area}".encode())
    figures = [
        (
            f"{table.case_name(case)}: {picture.title}",
            as_svg(picture, table.system, f"s{place}-{case}-{n}"),
            picture.caption,
        )
        for case, pictures in drawn.items()
        for n, picture in enumerate(pictures)
    ]
    if left_out:
        title, svg, caption = figures[-1]
        figures[-1] = title, svg, f"{caption} {left_out}"
    return figures
