from qmclib.explorer import controls, page
from qmclib.explorer.views import worst_case, worst_case_anatomy, worst_case_points

page.start(
    "Worst-case error",
    "How wrong can a rule be? Its error $e$ on the hardest function of norm 1 bounds its error on "
    "all the others.",
)

VIEWS = {
    "curves": ("Error against n", worst_case.curves),
    "gap": ("Exact or bound?", worst_case.gap),
    "hardest": ("Hardest function", worst_case_anatomy.hardest),
    "dual": ("Dual vectors", worst_case_anatomy.dual),
    "optimal": ("Optimal weights", worst_case_anatomy.optimal),
    "points": ("Your points", worst_case_points.show),
}
controls.run_view(VIEWS)
