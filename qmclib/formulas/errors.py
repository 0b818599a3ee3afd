"""The error that points at a place in a formula."""

from qmclib._support.errors import Refusal

_CONTEXT = 36  # characters shown on each side of the place


class FormulaError(Refusal):
    """A formula that cannot be read; a `ValueError`.

    Its text has three lines, meant for a monospace font: the reason, the formula, and carets.

    Parameters
    ----------
    reason : str
        What is wrong, and what to write instead.
    text : str, optional
        The formula.
    start, stop : int, optional
        The fault is at `text[start:stop]`.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> try:
    ...     q.formula("1 + 1/2x", dim=1)
    ... except q.FormulaError as error:
    ...     print(error.text[error.start : error.stop])
    /2x
    """

    def __init__(self, reason: str, text: str = "", start: int = 0, stop: int = 0) -> None:
        super().__init__(reason)
        self.args = (reason, text, start, stop)
        self.text, self.start, self.stop = text, start, max(stop, start + 1)
        if text.strip():
            stop = min(self.stop, start + _CONTEXT)
            left, right = max(0, start - _CONTEXT), stop + _CONTEXT
            shown = "".join(c if c.isprintable() else " " for c in text[:right])
            before = "…" * (left > 0) + shown[left:start].ljust(start - left)
            self.place = (before, shown[start:stop], shown[stop:] + "…" * (right < len(text)))
