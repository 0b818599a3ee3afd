from qmclib.explorer import page
from qmclib.explorer.views.point_sets import others, plane, projections

page.start(
    "Point sets",
    "A lattice steps through the unit square with one fixed stride. Fold it, or mirror it, and "
    "see.",
    rules=("Three rules", plane.three_rules),
    fold=("The tent fold", plane.fold),
    dual=("Dual lattice", plane.dual),
    pairs=("All pairs", projections.pairs),
    cube=("3-D", projections.cube),
    others=("Other point sets", others.others),
)
