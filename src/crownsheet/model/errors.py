"""What a user can put right, said in one sentence."""


class CrownsheetError(Exception):
    """The input cannot be used, or the output cannot be written. Nothing has been changed."""


class NoTableError(CrownsheetError):
    """The file was read, and holds no table of a known kind."""


class OutputError(CrownsheetError):
    """The input was fine, and the output could not be written."""
