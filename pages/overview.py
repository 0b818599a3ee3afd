import streamlit as st

from qmclib.explorer import page
from qmclib.explorer.views.overview import picture

page.start(
    "Lattice rules for nonperiodic integrands",
    "A lattice rule is superb for smooth periodic functions, but most are not periodic. "
    "**Fold its points, or mirror them,** and fast convergence comes back.",
    picture=("", picture.show),
)

WAYS_IN = {
    "lessons": "New here? The whole argument, step by step.",
    "integrate": "Your own integral, to the digits you want.",
    "point_sets": "Fold, mirror and turn a lattice, and see its dual.",
    "aliasing": "See where the error of your function comes from.",
    "convergence": "Race the rules on the paper's integrands, or on yours.",
    "kernels": "Four function spaces, and what α and γ mean.",
    "coefficients": "Cosine against Fourier series, for any function you type.",
    "embeddings": "Which space holds which, and which holds your function.",
    "worst_case": "The exact error on the hardest function of a space.",
    "weights": "Choose weights and smoothness, and see what they cost.",
    "construct": "Build a generating vector, and take it with you.",
}
with st.container(key="ways-in"):
    for name, sentence in WAYS_IN.items():
        with st.container(border=True, gap=None, height="stretch"):
            page.link(name, f"**{page.TITLES[name]}**")
            st.markdown(sentence)
st.caption(
    "After J. Dick, D. Nuyens and F. Pillichshammer, *Lattice rules for nonperiodic smooth "
    "integrands*, arXiv:1211.3799."
)
