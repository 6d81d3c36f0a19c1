"""What must hold on any sample."""

import numpy as np
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.polynomial import Polynomial

import lsviz
from tests.engine.samples import assert_same, numbers

SEEDS = st.integers(0, 2**32)


def seeded(examples):
    return settings(
        phases=[Phase.generate],
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def fits(draw):
    """A well-filled sample, and options that suit it."""
    d, rng = draw(st.sampled_from([1, 1, 2])), np.random.default_rng(draw(SEEDS))
    x = rng.beta(1, draw(st.sampled_from([1, 2])), (250 * d * d, d))
    order = draw(st.integers(1, 4 // d))
    options = {
        "basis": draw(st.sampled_from(["spline", "piecewise"])),
        "order": order,
        "deriv": (draw(st.integers(0, order - 1)), 0)[:d],
        "n_knots": draw(st.none() | st.integers(0, 5 // d)),
        "correction": draw(st.sampled_from(["least_squares", "plug_in", "higher_order", "none"])),
        "band": draw(st.sampled_from(["plugin", "bootstrap"])),
        "draws": 100,
    }
    return x, np.sin(4 * x.sum(axis=1)) + rng.standard_normal(len(x)), options


@seeded(40)
@given(fits(), arrays(float, 5, elements=st.integers(-9, 9)))
def test_polynomials_are_reproduced(fit, coefficients):
    x, _, options = fit
    exact_below = {"estimate": options["order"], "corrected": options["order"]}
    if options["correction"] in ("least_squares", "higher_order"):
        exact_below["corrected"] += 1
    for column, order in exact_below.items():
        polynomial, t = Polynomial(coefficients[:order]), x @ [1, -2][: x.shape[1]]
        found = lsviz.fit(x, polynomial(t), **{**options, "n_knots": options["n_knots"] or 1}).predict(x[:40])
        np.testing.assert_allclose(found[column], polynomial.deriv(options["deriv"][0])(t[:40]), atol=1e-6)


@seeded(40)
@given(fits(), st.tuples(*[st.floats(-1000, 1000)] * 2), st.tuples(*[st.integers(-12, 12)] * 2), SEEDS)
def test_shifts_scales_and_row_order_change_nothing(fit, shifts, powers, seed):
    x, y, options = fit
    (x_scale, y_scale), q = 10.0 ** np.array(powers), options["deriv"][0]
    order = np.random.default_rng(seed).permutation(len(y))
    moved = (x + shifts[0]) * x_scale
    found = lsviz.fit(moved[order], (y[order] + shifts[1]) * y_scale, **options).predict(moved[:40])
    expected = lsviz.fit(x, y, **options).predict(x[:40])
    assert_same(found, expected, 0 if q else shifts[1] * y_scale, y_scale / x_scale**q, tolerance=1e-3)


@seeded(30)
@given(fits(), st.floats(0.01, 0.999), st.booleans())
def test_the_band_contains_the_pointwise_interval(fit, level, small_sample):
    x, y, options = fit
    table = lsviz.fit(x, y, level=level, small_sample=small_sample, **options).predict().dropna()
    assert len(table)
    assert (np.diff(table[["band_lower", "ci_lower", "corrected", "ci_upper", "band_upper"]]) >= 0).all()


@st.composite
def columns(draw, n):
    """Finite values, from plain to extreme, often tied, and sometimes among ordinary rows."""
    finite = st.floats(allow_nan=False, allow_infinity=False)
    values = draw(
        st.lists(draw(st.sampled_from([finite, st.floats(-1e9, 1e9), st.integers(-3, 3)])), min_size=1, max_size=12)
    )
    rng = np.random.default_rng(draw(SEEDS))
    return np.where(rng.random(n) < draw(st.sampled_from([0, 0.05, 0.8, 1])), rng.choice(values, n), rng.random(n))


ANY_OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "basis": st.sampled_from(["spline", "piecewise", "wavelet"]),
        "order": st.integers(1, 4),
        "deriv": st.integers(0, 1),
        "n_knots": st.none() | st.integers(0, 6),
        "rule": st.sampled_from(["auto", "dpi", "rot", "imse"]),
        "placement": st.sampled_from(["auto", "even", "quantile"]),
        "correction": st.sampled_from(["least_squares", "plug_in", "higher_order", "none"]),
        "vce": st.sampled_from(["hc0", "hc1", "hc3"]),
        "band": st.sampled_from(["plugin", "bootstrap"]),
    },
)


def test_any_finite_input_gives_a_result_or_an_input_error():
    """Most of these samples are awkward, but refusing them all won't do: an ordinary one must be fitted."""
    fitted = []

    @seeded(300)
    @given(st.data(), st.sampled_from([4, 5, 6, 9, 15, 40, 120]), st.sampled_from([1, 1, 1, 2, 3]), ANY_OPTIONS)
    def check(data, n, d, options):
        *x, y = (data.draw(columns(n)) for _ in range(d + 1))
        try:
            result = lsviz.fit(np.transpose(x), y, draws=100, **options)
            table, summary = result.predict(), result.summary()
        except lsviz.InputError as error:
            assert str(error).endswith(".")
            assert not is_ordinary(x, y, options), error
            fitted.append(False)
        else:
            assert not np.isinf(numbers(table)).any()
            assert table.band_upper.isna().equals(table.corrected.isna())
            assert "blank" in summary or table.corrected.notna().all()
            fitted.append(table.corrected.notna().any())

    check()
    assert np.mean(fitted) > 0.25


def is_ordinary(x, y, options):
    """One covariate with many distinct values of a plain size, and options that go together."""
    plain = len(x) == 1 and len(set(x[0])) >= 100 and np.abs([*x, y]).max() < 10
    return plain and options.get("basis") != "wavelet" and options.get("order", 9) > options.get("deriv", 0)
