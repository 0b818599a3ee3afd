from qmclib.explorer import page
from qmclib.explorer.views.coefficients import series as views

page.start(
    "Coefficients",
    "A smooth function that is not periodic has a slow Fourier series, but a faster series in "
    "cos πkx. The tent rule turns that gain into accuracy.",
    decay=("Decay", views.decay),
    sums=("Partial sums", views.sums),
    extension=("Why the tent works", views.extension),
    map=("Two dimensions", views.coefficient_map),
)
