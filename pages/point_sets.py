from qmclib.explorer import page
from qmclib.explorer.views.point_sets import nodes as views

page.start(
    "Point sets",
    "A lattice steps through the unit square with one fixed stride. Fold it, or mirror it, and "
    "see.",
    rules=("Three rules", views.three_rules),
    fold=("The tent fold", views.fold),
    dual=("Dual lattice", views.dual),
    pairs=("All pairs", views.pairs),
    cube=("3-D", views.cube),
    others=("Other point sets", views.others),
)
