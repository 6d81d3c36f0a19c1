"""The Streamlit side: the shell, the sidebar, caching and the chart component."""
