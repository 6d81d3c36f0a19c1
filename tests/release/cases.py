"""The calls, commands and views of release 0.1 that later releases must answer alike. Only public names are used."""

import io
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd

import lsviz
from lsviz.cli import main

HERE = Path(__file__).parent
FILES = HERE / "files"
TRIAL = pd.read_csv(FILES / "trial.csv", parse_dates=["day"]).assign(wait=lambda t: pd.to_timedelta(t.age, unit="h"))
LOCKED = ["estimate", "se", "corrected", "robust_se"]
LIMITS = ["ci_lower", "ci_upper", "band_lower", "band_upper"]  # locked only with small_sample=False

# The covariates, and the options. Between them they give every option each of its documented values.
FITS = {
    "default": ("dose", {}),
    "uneven x": ("income", {}),
    "dates": ("day", {"deriv": 1}),
    "durations": ("wait", {"n_knots": 2}),
    "two covariates": (["dose", "age"], {}),
    "three covariates": (["dose", "age", "depth"], {"n_knots": 0}),
    "mixed derivative": (["dose", "age"], {"deriv": (1, 1), "n_knots": (1, 0)}),
    "one derivative of two": (["dose", "age"], {"deriv": [1, 0]}),
    "knots for each axis": (["dose", "age"], {"knots": [[0.5], []], "support": [[0, 1], [20, 70]]}),
    "piecewise": ("dose", {"basis": "piecewise", "order": 1}),
    "wavelet": ("dose", {"basis": "wavelet"}),
    "resolution": ("dose", {"basis": "wavelet", "order": 1, "resolution": 3, "correction": "higher_order"}),
    "orders": ("dose", {"order": 3, "bias_order": 5, "deriv": 1}),
    "knots": ("dose", {"knots": [0.7, 0.2, 0.45], "vce": "hc0"}),
    "support": ("dose", {"support": [0.1, 0.9], "vce": "hc1"}),
    "smoothness": ("dose", {"order": 3, "smoothness": 0, "bias_smoothness": 1, "n_knots": 3, "vce": "hc3"}),
    "plug-in": ("dose", {"correction": "plug_in", "n_knots": 5, "bias_n_knots": 2, "projection": False}),
    "no correction": ("dose", {"correction": "none", "rule": "imse"}),
    "rule of thumb": ("income", {"rule": "rot", "normal_reference": False, "placement": "quantile"}),
    "lspartition": (
        "dose",
        {"rule": "dpi", "placement": "even", "correction": "plug_in", "small_sample": False, "draws": 1000},
    ),
    "the paper's band": ("income", {"small_sample": False, "level": 0.9, "seed": 3}),
    "the paper's bootstrap": ("dose", {"small_sample": False, "band": "bootstrap", "draws": 300}),
    "the paper's surface": (["dose", "age"], {"small_sample": False, "n_knots": 1}),
}

READINGS = {
    "trial.csv": {},
    "book.xlsx": {"sheet": "Results"},
    "export.txt": {"encoding": "cp1250", "delimiter": ";", "decimal": ",", "date_order": "dmy", "header_row": 2},
}

_TRIAL = "fit trial.csv --y effect --no-small-sample --x dose"
COMMANDS = [
    f"{_TRIAL} --order 3 --bias-order 4 --deriv 1 --rule dpi --placement even --vce hc1 --level 0.9",
    f"{_TRIAL} --basis wavelet --resolution 3 --band bootstrap --draws 200 --seed 4",
    f"{_TRIAL} --knots 0.6,0.3 --support -0.5 2 --smoothness -1 --bias-smoothness 0",
    f"{_TRIAL} --correction plug_in --bias-n-knots 1 --no-projection --rule rot --no-normal-reference",
    f"{_TRIAL} --x age --n-knots 1 2 --projection --normal-reference",
    f"{_TRIAL} --x age --knots 0.5 --knots",
    f"{_TRIAL} --n-k 2 --corr none --lev 0.8",  # flags may be abbreviated
    "fit book.xlsx --sheet Results --x dose --y effect --no-small-sample",
    "fit export.txt --x den --y účinek --knots 2020-02-01 --no-small-sample --encoding cp1250 --delimiter ; "
    "--decimal , --date-order dmy --header-row 2",
    "simulate --samples 3 --jobs 1 --process model3 --n 200 --noise 0.5 --x-shape bell --noise-shape heavy "
    "--variance growing --n-knots 6 --no-small-sample --compare corrections --seed 2",
    "simulate --samples 2 --n 200 --n-knots 3 --correction none --no-small-sample --table pointwise",
    "simulate --samples 2 --n 200 --no-small-sample --table samples",
    "table1 --samples 2 --seed 1 --csv",
]


def plain(value):
    """As JSON holds it. Dates and durations become seconds."""
    if isinstance(value, pd.DataFrame | dict):
        return {str(name): plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Index | pd.Series):
        return [plain(item) for item in value]
    if isinstance(value, pd.Timestamp | pd.Timedelta):
        return value.value / 1e9
    if isinstance(value, float):
        return None if np.isnan(value) else float(f"{value:.12g}")
    return value.item() if isinstance(value, np.generic) else value


def promised(result, x):
    """What a fit or a contrast must keep, at the first rows of x."""
    papers = not result.options.small_sample
    found = {"knots": result.knots, "n_knots": result.n_knots}
    found["values"] = result.predict(x[:6])[LOCKED + LIMITS if papers else LOCKED]
    if papers:
        found |= {"critical_value": result.critical_value, "grid": thinned(result.predict())}
    return plain(found)


def thinned(table):
    return table.iloc[:: -(-len(table) // 6)]


def printed(command):
    """Some rows of the table that a command prints."""
    words = [str(FILES / word) if word in READINGS else word for word in command.split()]
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        assert main(words) == 0, err.getvalue()
    return plain(thinned(pd.read_csv(io.StringIO(out.getvalue()))))


def _fit(x, options):
    result = lsviz.fit(TRIAL[x], TRIAL.effect, **options)
    return promised(result, TRIAL[x]) | plain({name: getattr(result, name) for name in ("n", "order", "resolution")})


def _members():
    result = lsviz.fit(x=TRIAL.dose.to_numpy(), y=TRIAL.effect.tolist(), n_knots=2, small_sample=False)
    again = lsviz.fit(TRIAL.dose, TRIAL.effect, knots=result.knots)
    return {
        "columns": list(result.predict()),
        "outside": result.predict(points=[-1, 0.5]),
        "at_level": result.at_level(level=0.8).predict([0.5]),
        "again": again.predict([0.5])[LOCKED],
        "lack_of_fit": result.lack_of_fit,
        "types": [type(part).__name__ for part in (result, result.notes, result.summary(), result.plot())],
    }


def _contrast(weights, **options):
    result = lsviz.contrast(TRIAL.dose, TRIAL.effect, group=TRIAL.arm, weights=weights, **options)
    found = promised(result, TRIAL.dose) | {"fits": {arm: promised(f, TRIAL.dose) for arm, f in result.fits.items()}}
    return found | ({} if result.options.small_sample else {"p_value": result.p_value})


def _simulation(compare, **options):
    calls = []
    data = {"n": 200, "noise": 0.5, "x_shape": "skewed", "noise_shape": "skewed", "variance": "growing", "seed": 1}
    result = lsviz.simulate(
        "model2", 3, **data, compare=compare, n_jobs=1, progress=lambda *done: calls.append(done), **options
    )
    tables = {"summary": result.summary(), "samples": result.samples, "pointwise": thinned(result.pointwise())}
    if options.get("small_sample", True):
        return {"rmse": tables["summary"].rmse}
    return tables | {"notes": result.notes, "progress": calls[-1]}


def _selection(*rule, **options):
    selection = lsviz.select_knots(TRIAL.dose, TRIAL.effect, *rule, **options)
    return [selection.rule, selection.n_knots, selection.resolution]


CALLS = {
    **{f"fit: {name}": lambda case=case: _fit(*case) for name, case in FITS.items()},
    "fit: members": _members,
    "select_knots": lambda: [_selection(), *map(_selection, ("dpi", "rot", "imse")), _selection(basis="wavelet")],
    "select_knots: a count": lambda: _selection(rule="dpi", n_knots=5),
    "imse_curve": lambda: lsviz.imse_curve(TRIAL.dose, TRIAL.effect),
    "imse_curve: counts": lambda: lsviz.imse_curve(TRIAL.dose, TRIAL.effect, range(1, 900, 298), order=3),
    "imse_curve: a count": lambda: lsviz.imse_curve(TRIAL[["dose", "age"]], TRIAL.effect, n_knots=1),
    "contrast: a list": lambda: _contrast([-0.5, -0.5, 1]),
    "contrast: a dict": lambda: _contrast({"low": 1, "high": -1}, small_sample=False, n_knots=2),
    "simulate": lambda: _simulation({"few": {"n_knots": 2}, "many": {"n_knots": 5}}, small_sample=False),
    "simulate: procedures": lambda: _simulation("procedures"),
    "simulate: knots": lambda: _simulation("knots"),
    "reproduce_table1": lambda: thinned(lsviz.reproduce_table1(2, seed=3, n_jobs=1, progress=None)),
    "Options": lambda: {"defaults": vars(lsviz.Options()), "by position": vars(lsviz.Options("piecewise", 3, 4, 1))},
    **{f"read_table: {n}": lambda n=n: thinned(lsviz.read_table(FILES / n, **READINGS[n])) for n in READINGS},
}

# The query of each kind of view, and the file that was uploaded for it.
VIEWS = {
    "default": ("v=1", None),
    "simulated": ("v=1&process=model2&n=300&sample_seed=4&order=3&deriv=1&level=0.9", None),
    "awkward-noise": ("v=1&process=doppler&n=400&x_shape=skewed&noise_shape=heavy&variance=growing&n_knots=9", None),
    "tuned": ("v=1&process=jump&noise=0.5&basis=piecewise&knots=[[0.2,0.43]]&page.layers=basis,residuals", None),
    "split": ("v=1&split=true&knots=[[0.3,0.7]]&band=bootstrap&small_sample=false&draws=200", None),
    "split-automatic": ("v=1&split=true&page.peeked=True", None),
    "wavelet": ("v=1&basis=wavelet&resolution=3", None),
    "surface": ("v=1&process=model4&n=400&n_knots=[1,2]", None),
    "mixed-derivative": ("v=1&process=model5&n=600&deriv=[1,1]", None),
    "volume": ("v=1&process=model6&n=600", None),
    "engel": ("v=1&source=example", None),
    "logs": ("v=1&source=example&log_x=true&log_y=true", None),
    "nile": ("v=1&source=example&example=nile", None),
    "penguins": ("v=1&source=example&example=penguins", None),
    "groups": ("v=1&source=example&example=penguins&group=sex&weights=[-1,1]", None),
    "simulated-groups": ("v=1&process=groups&group=group&weights=[1,-1]&n_knots=3&split=true", None),
    "upload": ('v=1&source=upload&x=["income"]&y=effect', "trial.csv"),
    "upload-groups": ('v=1&source=upload&x=["dose"]&y=effect&group=arm&weights=[0,-1,1]', "trial.csv"),
    "upload-sheet": ('v=1&source=upload&x=["dose","age"]&y=effect&sheet=Results', "book.xlsx"),
    "upload-dates": (
        'v=1&source=upload&x=["den"]&y=účinek&knots=[[18300]]&encoding=cp1250&delimiter=%3B&decimal=,'
        "&date_order=dmy&header_row=2",
        "export.txt",
    ),
}


def shown(session):
    """The result on a session's page, and what it must keep."""
    view = session.view
    result = session.inference.contrast(view.group, view.weights, view.options) if view.group else session.fit
    return result, promised(result, session.inference.x)
