from qmclib.explorer import page
from qmclib.explorer.views.lessons import frame

page.start(
    "Lessons",
    "One argument in eleven steps, about 45 minutes. In each: look, predict, and solve a task.",
    **frame.views(),
)
