from qmclib.explorer import controls, page
from qmclib.explorer.views.lessons import frame

page.start(
    "Lessons", "Eight short steps. In each, move the slider, make a prediction, and check it."
)

step = controls.view(frame.TABS)
if step == "glossary":
    frame.show_glossary()
else:
    frame.show_step(step)
