"""The yardstick for latency: a slider and a Streamlit Plotly chart of 2,000 points, with nothing to compute."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

step = st.sidebar.slider("Step", 0, 50, 3)
x = np.linspace(0, 1, 2000)
st.plotly_chart(go.Figure(go.Scatter(x=x, y=np.sin(step * x), mode="markers")))
