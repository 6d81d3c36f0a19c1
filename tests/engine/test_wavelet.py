"""The boundary-corrected Daubechies bases."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial

import lsviz
from tests.engine.samples import assert_same, noisy_wave, noted


@pytest.mark.parametrize("resolution", [4, 6])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_polynomials_are_reproduced_up_to_both_ends(order, resolution):
    x = noisy_wave(1500)[0] * 3 - 1
    points = np.linspace(x.min(), x.max(), 301)
    for column, terms in (("estimate", order), ("corrected", order + 1)):
        polynomial = Polynomial([2, -1, 3, 1, -2][:terms])
        result = lsviz.fit(x, polynomial(x), basis="wavelet", order=order, resolution=resolution, draws=100)
        np.testing.assert_allclose(result.predict(points)[column], polynomial(points), atol=1e-7)
    assert np.abs(result.predict(points).estimate - polynomial(points)).max() > 1e-6  # one degree too many


@pytest.mark.parametrize(("d", "order"), [(2, 1), (2, 2), (2, 4), (3, 2)])
def test_products_of_polynomials_are_reproduced(d, order):
    x = np.random.default_rng(0).random((1500, d))
    corners = np.array([np.zeros(d), np.ones(d), np.eye(d)[0]])
    x = np.vstack([corners, x])
    y = np.prod((x + 1) ** (order - 1), axis=1)
    result = lsviz.fit(x, y, basis="wavelet", order=order, n_knots=1, correction="none", draws=100)
    np.testing.assert_allclose(result.predict(x[:50]).estimate, y[:50], rtol=1e-6)


def test_haar_is_the_mean_of_each_cell():
    x, y = noisy_wave()
    cell = np.digitize(x, np.linspace(x.min(), x.max(), 9)[1:-1])
    found = lsviz.fit(x, y, basis="wavelet", order=1, resolution=3).predict(x).estimate
    np.testing.assert_allclose(found, (np.bincount(cell, y) / np.bincount(cell))[cell])


def test_a_knot_count_becomes_the_next_resolution():
    x, y = noisy_wave()
    result = lsviz.fit(x, y, basis="wavelet", n_knots=8)
    assert (result.resolution, result.n_knots) == (4, 15)
    assert noted(result, "power of two")
    assert_same(result.predict(), lsviz.fit(x, y, basis="wavelet", resolution=4).predict())


@pytest.mark.parametrize(
    ("options", "way_out"),
    [
        ({"deriv": 1}, "Use basis='spline' or 'piecewise'"),
        ({"correction": "plug_in"}, "Use correction='least_squares' or 'higher_order'"),
        ({"placement": "quantile"}, "Use placement='even'"),
        ({"order": 5}, "up to order 4"),
        ({"resolution": 2}, "resolution of at least 3"),
        ({"knots": [0.2, 0.3]}, "Give a resolution"),
    ],
)
def test_what_wavelets_cannot_do_names_the_way_out(options, way_out):
    with pytest.raises(lsviz.InputError, match=way_out):
        lsviz.fit(*noisy_wave(), basis="wavelet", **options)
