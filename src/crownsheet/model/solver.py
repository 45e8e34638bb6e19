"""What a solved column is declared with: a result that no cell formula can hold."""


class NoSolution(Exception):
    """Raised by a solver that has no number to give. Its text says why, as the end of a sentence."""
