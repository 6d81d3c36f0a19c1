"""Table 1 as printed in Cattaneo, Farrell and Feng (2020), Annals of Statistics 48(3), from 5,000 samples."""

RULES = ("imse", "rot", "dpi")
BEST_KNOTS = {"spline": 3, "wavelet": 2**3 - 1}  # the paper's infeasible IMSE-optimal choices, which its rows use
COMPARED = ("size", "coverage", "length", "band_coverage", "band_width")
PUBLISHED = {  # (basis, j, rule): COMPARED, and then the column headed RMSE
    ("spline", 0, "imse"): (3.0, 91.6, 0.328, 79.9, 0.384, 0.046),
    ("spline", 0, "rot"): (4.1, 94.9, 0.254, 90.1, 0.433, 0.002),
    ("spline", 0, "dpi"): (4.7, 93.8, 0.311, 91.6, 0.460, 0.008),
    ("spline", 1, "imse"): (3.0, 94.8, 0.226, 93.8, 0.426, 0.003),
    ("spline", 1, "rot"): (4.1, 94.8, 0.297, 93.5, 0.473, 0.008),
    ("spline", 1, "dpi"): (4.7, 94.9, 0.294, 93.2, 0.497, 0.007),
    ("spline", 2, "imse"): (3.0, 94.7, 0.268, 94.1, 0.443, 0.004),
    ("spline", 2, "rot"): (4.1, 94.8, 0.312, 93.4, 0.497, 0.008),
    ("spline", 2, "dpi"): (4.7, 94.8, 0.330, 93.6, 0.526, 0.004),
    ("spline", 3, "imse"): (3.0, 90.0, 0.320, 89.0, 0.413, 0.016),
    ("spline", 3, "rot"): (4.1, 94.2, 0.275, 93.0, 0.463, 0.007),
    ("spline", 3, "dpi"): (4.7, 94.2, 0.322, 93.2, 0.490, 0.005),
    ("wavelet", 0, "imse"): (3.0, 94.2, 0.476, 91.1, 0.509, 0.002),
    ("wavelet", 0, "rot"): (2.0, 94.2, 0.476, 91.1, 0.509, 0.002),
    ("wavelet", 0, "dpi"): (2.8, 94.2, 0.476, 91.1, 0.509, 0.002),
    ("wavelet", 1, "imse"): (3.0, 93.6, 0.449, 89.9, 0.504, 0.036),
    ("wavelet", 1, "rot"): (2.0, 93.6, 0.449, 89.9, 0.504, 0.036),
    ("wavelet", 1, "dpi"): (2.8, 93.6, 0.449, 89.9, 0.504, 0.036),
    ("wavelet", 2, "imse"): (3.0, 94.2, 0.523, 91.4, 0.576, 0.009),
    ("wavelet", 2, "rot"): (2.0, 94.2, 0.523, 91.4, 0.576, 0.009),
    ("wavelet", 2, "dpi"): (2.8, 94.2, 0.523, 91.4, 0.576, 0.009),
}
