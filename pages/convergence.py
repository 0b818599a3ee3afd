from qmclib.explorer import controls, page
from qmclib.explorer.views import convergence, figure_1, intervals

page.start(
    "Convergence",
    "How fast does the error fall as points are added? The steeper the line, the better the rule.",
)

VIEWS = {
    "live": ("One integrand", convergence.show),
    "figure1": ("The paper's Figure 1", figure_1.show),
    "intervals": ("Error bars", intervals.show),
}
controls.run_view(VIEWS)
