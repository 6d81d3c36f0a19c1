"""A time series: its periods, the filters that whiten its noise, their likelihood, and the variance that follows."""
