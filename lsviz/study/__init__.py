"""Statistics on simulated data, where the truth is known: repeated samples, exact bias, and the paper's Table 1."""
