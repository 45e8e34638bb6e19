"""A firm's own choices, as read from a mapping file."""

from dataclasses import dataclass, field

IGNORE = "ignore"


@dataclass(frozen=True)
class Settings:
    headers: dict[str, tuple[str, str | None]] = field(default_factory=dict)  # squeezed header to column and unit
    keys: dict[str, str] = field(default_factory=dict)  # the same keys, as they were written
    keys_used: set[str] = field(default_factory=set)  # those that the reading of one workbook has met
    units: dict[str, str] = field(default_factory=dict)  # by column, where the sheet gives none
    tolerances: dict[str, float] = field(default_factory=dict)  # by column, as a share of the value
    constants: dict[str, float] = field(default_factory=dict)  # defaults and coefficients, by name
    methods: dict[str, str] = field(default_factory=dict)  # by column, the variant or edition that it must follow
    inputs_only: bool = False  # the file is a list of cases, and need hold no results
