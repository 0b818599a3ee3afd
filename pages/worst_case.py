from qmclib.explorer import page
from qmclib.explorer.views.worst_case import anatomy, curves, points

page.start(
    "Worst-case error",
    "How wrong can a rule be? Its error $e$ on the hardest function of norm 1 bounds its error on "
    r"any $f$ of the space by $e\,\|f\|$.",
    curves=("Error against n", curves.curves),
    gap=("Exact or bound?", curves.gap),
    hardest=("Hardest function", anatomy.hardest),
    dual=("Dual vectors", anatomy.dual),
    optimal=("Optimal weights", anatomy.optimal),
    points=("Your points", points.show),
)
