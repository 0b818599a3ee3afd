"""The error that points at a place in a formula."""

_CONTEXT = 36  # characters shown on each side of the place


class FormulaError(ValueError):
    """A formula that cannot be read.

    ``str(error)`` has three lines, meant for a monospace font: the reason, the text, and carets
    under ``text[start:stop]``.
    """

    def __init__(self, reason: str, text: str = "", start: int = 0, stop: int = 0) -> None:
        super().__init__(reason, text, start, stop)
        self.reason = reason
        self.text = text
        self.start = start
        self.stop = max(stop, start + 1)

    def __str__(self) -> str:
        if not self.text.strip():
            return self.reason
        stop = min(self.stop, self.start + _CONTEXT)
        left, right = max(0, self.start - _CONTEXT), stop + _CONTEXT
        lead = "…" if left else ""
        shown = "".join(c if c.isprintable() else " " for c in self.text[left:right])
        tail = "…" if right < len(self.text) else ""
        carets = " " * (len(lead) + self.start - left) + "^" * (stop - self.start)
        return f"{self.reason}\n{lead}{shown}{tail}\n{carets}"
