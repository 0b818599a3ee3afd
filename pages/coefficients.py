from qmclib.explorer import controls, page
from qmclib.explorer.views import coefficients as views

page.start(
    "Coefficients",
    "A smooth function that is not periodic has a slow Fourier series, but a faster series in "
    "cos πkx. The tent rule turns that gain into accuracy.",
)

VIEWS = {
    "decay": ("Decay", views.decay),
    "sums": ("Partial sums", views.sums),
    "extension": ("Why the tent works", views.extension),
    "map": ("Two dimensions", views.coefficient_map),
}
controls.run_view(VIEWS)
