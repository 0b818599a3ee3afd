from qmclib.explorer import page
from qmclib.explorer.views.lessons import frame

page.start(
    "Lessons",
    "Eight short steps. In each, move the slider, make a prediction, and check it.",
    **frame.views(),
)
