"""Results as Plotly figures, in one theme. Figures are plain dictionaries, which build and serialise fast."""
