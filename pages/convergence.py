from qmclib.explorer import page
from qmclib.explorer.views.convergence import curves, figure_1, intervals

page.start(
    "Convergence",
    "How fast does the error fall as points are added? The steeper the line, the faster.",
    live=("One integrand", curves.show),
    figure1=("The paper's Figure 1", figure_1.show),
    intervals=("Error bars", intervals.show),
)
