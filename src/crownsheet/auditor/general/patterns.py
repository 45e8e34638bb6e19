"""Whether a formula could stand in another cell of its run."""

from functools import lru_cache

import numpy as np

from ...workbook.cell import Cell
from ...workbook.formulas.gathering import core
from ...workbook.formulas.graph import Block, cells_of
from ...workbook.grid import NUMBER, TEXT
from ...workbook.references import Edge, Ref

_OWN = Edge(0, fixed=False)
_MODELS = 20  # cells of a block that show what sort of input it takes


def moving_refs(block: Block, down: bool) -> list[Ref]:
    """The references that move when the formula is filled down, or across."""
    return [ref for _, ref in block.reads if not (ref.bottom if down else ref.right).fixed]


def reads_own_line(block: Block, down: bool) -> bool:
    """Whether it reads its own column, if `down`, or else its own row: as a subtotal or a running total does."""
    for sheet, ref in block.reads:
        first, last = (ref.left, ref.right) if down else (ref.top, ref.bottom)
        if sheet is block.sheet and not first.fixed and not last.fixed and first.n <= 0 <= last.n:
            return True
    return False


def reads_along(block: Block, down: bool) -> bool:
    """Whether it reads other lines of its run. A share of a total in a fixed cell does not."""
    steps = [(ref.top.n, ref.bottom.n) if down else (ref.left.n, ref.right.n) for ref in moving_refs(block, down)]
    return reads_own_line(block, down) and any(map(any, steps))


def is_link(block: Block) -> bool:
    return block.tree is not None and core(block.tree).op == "ref"


def is_ditto(block: Block) -> bool:
    """ "The same as before" on its own sheet. People type over that wherever the figure changes."""
    return is_link(block) and all(sheet is block.sheet for sheet, _ in block.reads)


def is_serial(block: Block) -> bool:
    """An item number, a year or a chainage that goes up by a fixed step. People restart those on purpose."""
    if block.tree is None:
        return False
    tree = core(block.tree)
    ends = tree.args[1:] if tree.op == "IF" else [tree]
    steps = all(end.op in ("+", "-") and any(arg.op == "num" for arg in end.args) for end in ends)
    refs = [ref for _, ref in block.reads]
    return steps and (
        all(ref.left == _OWN for ref in refs) or all(ref.top == _OWN for ref in refs) and _fills_across(block)
    )


def _fills_across(block: Block) -> bool:
    return bool(((np.diff(block.rows) == 0) & (np.diff(block.cols) == 1)).any())


def has_its_inputs(block: Block, cell: Cell) -> bool:
    """Whether the formula would find in this cell what it finds at home: figures for figures, text for text."""
    for _, ref in block.reads:
        found = _sort_of_input(ref, cell)
        if found not in _sorts_at_home(block, ref):
            return False
    return True


@lru_cache(maxsize=256)
def _sorts_at_home(block: Block, ref: Ref) -> set[int | None]:
    return {_sort_of_input(ref, Cell(block.sheet, at)) for at in block.index[:_MODELS].tolist()}


def _sort_of_input(ref: Ref, cell: Cell) -> int | None:
    sources = cells_of(ref, cell)
    if NUMBER in [source.holds for source in sources]:
        return NUMBER
    return TEXT if any(source.holds == TEXT and source.value for source in sources) else None
