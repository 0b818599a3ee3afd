"""Functions that several test files use."""

import qmclib as q

G_FACTOR = "(-10 + 42x^2 - 42x^5 + 21x^6)/21"


def typed(text, dim=1):
    return q.formula(text, dim)


def plain(text):
    """The same values with no tree to look into."""
    function = typed(text)
    return lambda points: function(points)
