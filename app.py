"""The entry point of the explorer. Start it with `streamlit run app.py`."""

import streamlit as st

from qmclib.explorer import launcher, page
from qmclib.explorer.live.routes import routes
from qmclib.explorer.views.lessons.routes import route as course_route

if __name__ == "app":
    # Streamlit finds this assignment and imports the file once, before its first connection.
    app = st.App(__file__, lifespan=launcher.serving, routes=[*routes(), course_route()])
elif __name__ != "__mp_main__":  # Each new worker process imports the file under that name.
    page.run_app(
        {
            "": ["overview", "lessons", "integrate"],
            "Rules": ["point_sets", "aliasing", "convergence"],
            "Spaces": ["kernels", "coefficients", "embeddings"],
            "Choosing": ["worst_case", "weights", "construct"],
        }
    )
