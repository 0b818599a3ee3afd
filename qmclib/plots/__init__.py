"""Results in, Plotly figures out. Nothing here needs Streamlit, so notebooks can use it."""
