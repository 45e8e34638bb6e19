"""What the lines of a panel mean: which parameter each gives, and where one block ends and the next begins."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.kind import Column, Kind
from ...model.settings import Settings
from ...model.table import Text
from ..layout.blocks import Panel
from ..layout.view import View
from .by_mapping import mapped_meaning
from .by_words import vocabulary
from .headers import Header, parse_header

_MOST_IDLE_LINES = 4  # with no parameter; after more, the blocks are over


class Parameter(NamedTuple):
    column: Column
    header: Header
    cells: list[int]  # of its label


@dataclass
class Block:
    """The cases of one place."""

    case_cells: dict[int, int]  # by column, the cell that names its case
    parameters: dict[Column, Parameter] = field(default_factory=dict)
    captions: list[int] = field(default_factory=list)  # cells that say which place it is
    unread: list[int] = field(default_factory=list)  # labels that have figures and name no known column


def blocks_in(panel: Panel, kind: Kind, settings: Settings) -> list[Block]:
    """A parameter that comes a second time starts the next block."""
    blocks = [Block(panel.case_cells)]
    captions: list[int] = []  # seen since the last parameter
    idle_lines = 0
    for number, line in enumerate(panel.block_lines()):
        block = blocks[-1]
        is_line_of_case_names = number == 0
        parameter = None if is_line_of_case_names else _parameter(panel.view, line.labels, kind, settings)
        if parameter:
            if not block.parameters:
                captions = captions or panel.caption_above()
            if parameter.column in block.parameters:
                block = Block(panel.case_cells)
                blocks.append(block)
            block.parameters[parameter.column] = parameter
            block.captions += captions + [cell for cell in line.labels if cell not in parameter.cells]
            captions, idle_lines = [], 0
        elif line.has_figures and line.labels and block.parameters and not idle_lines:
            block.unread.append(line.labels[-1])
        else:
            if not line.has_figures:
                captions += line.labels
            idle_lines += 1
            if idle_lines > _MOST_IDLE_LINES:
                break
    return blocks


def _parameter(view: View, labels: list[int], kind: Kind, settings: Settings) -> Parameter | None:
    """The longest run of labels, ending at the values, that names a column."""
    for first in range(len(labels)):
        cells = labels[first:]
        header = parse_header(tuple(map(view.text, cells)))
        meaning = mapped_meaning(header, kind, settings) or vocabulary(kind).meaning(header)
        # Words that would be passed over in a run of several cells are more likely the block's caption.
        if meaning.is_quantity and len(meaning.matches) == 1 and (meaning.is_sure or len(cells) == 1):
            return Parameter(meaning.matches[0].column, meaning.header, cells)
    return None


def label_in_captions(view: View, block: Block, kind: Kind, wanted: Column) -> Text | None:
    """The kind's first label is the caption itself; another follows its own title, as in "(See Borehole B-1)"."""
    titled = [column for column in kind.columns[1:] if column.label and column.name != kind.across]
    for cell in block.captions:
        caption = view.text(cell)
        for column in titled:
            if mention := _mention_of(column, caption):
                if column is wanted:
                    return view.located(cell, mention[1].strip())
                caption = caption[: mention.start()].strip()
        if caption and wanted is kind.columns[0]:
            return view.located(cell, caption)
    return None


def _mention_of(column: Column, caption: str) -> re.Match[str] | None:
    titles = "|".join([column.title, *filter(None, map(str.strip, column.headers.split(";")))])
    return re.search(rf"[(,-]?\s*(?:see\s+)?\b(?:{titles})\b(?:\s*no\.)?[\s:#]*([^()]+)\)?", caption, re.I)
