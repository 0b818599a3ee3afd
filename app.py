"""The explorer: `streamlit run app.py`."""

from qmclib.explorer import page

page.run_app(
    {
        "": ["overview", "lessons"],
        "Rules": ["point_sets", "convergence"],
        "Spaces": ["kernels", "coefficients", "embeddings"],
        "Choosing": ["worst_case", "weights", "construct"],
    }
)
