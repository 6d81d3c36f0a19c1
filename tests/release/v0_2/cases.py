"""What release 0.2 added to the calls, commands and views of 0.1. Only public names are used."""

import io
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pandas as pd

import lsviz
from lsviz.cli import main
from tests.release.cases import plain, promised, thinned

HERE = Path(__file__).parent
FILES = HERE.parent / "files"
SURVEY = pd.read_csv(FILES / "survey.csv", parse_dates=["interview"])
AGE, WAGE = SURVEY.age, SURVEY.wage
PAPER = {"small_sample": False, "draws": 200}
DIFFERENCE = ("estimate", "corrected", "robust_se", "ci_lower", "ci_upper", "p_value")
COEFFICIENTS = slice(0, 2)  # the columns of ``controls`` before the limits

READINGS = {
    "levels.csv": {
        "header_row": 2,
        "header_rows": 1,
        "first_row": 4,
        "last_row": 244,
        "comment": "%",
        "missing": {"level": [-999]},
        "dash": "zero",
        "join_date": ["year", "month"],
    },
    "wide.csv": {"years_to_rows": True},
    "periods.csv": {"frequency": "quarter", "century": 1930, "types": {"value": "text"}},
    "survey.csv": {"columns": ["age", "union"], "missing": []},
}
LEVELS = lsviz.read_table(FILES / "levels.csv", **READINGS["levels.csv"])

# x, y and the other arguments.
FITS = {
    "balanced": (AGE, WAGE, {"placement": "balanced"}),
    "balanced quadratic": (AGE, WAGE, {"placement": "balanced", "order": 3}),
    "weights": (AGE, WAGE, {"sample_weight": SURVEY.weight}),
    "clusters": (AGE, WAGE, {"cluster": SURVEY.town}),
    "the paper's clusters": (AGE, WAGE, {"cluster": SURVEY.town, "n_knots": 2, "vce": "hc1", **PAPER}),
    "time": (LEVELS.date, LEVELS.level, {"time": LEVELS.date}),
    "time, given the knots": (LEVELS.date, LEVELS.level, {"time": LEVELS.date, "n_knots": 3}),
    "time and clusters": (AGE, WAGE, {"cluster": SURVEY.town, "time": SURVEY.interview, "n_knots": 2}),
    "controls": (AGE, WAGE, {"controls": SURVEY[["schooling", "sex", "wave"]].astype({"wave": "category"})}),
    "a whole design": (
        SURVEY[["age", "schooling"]],
        WAGE,
        {"sample_weight": SURVEY.weight, "cluster": SURVEY.town, "controls": SURVEY.sex, "n_knots": 1},
    ),
    "yes and no": (AGE, SURVEY.union, {}),
    "counts": (AGE, SURVEY.visits, {}),
    "a dict of columns": (pd.DataFrame({"age": AGE}).to_dict("list"), WAGE.tolist(), {"n_knots": 1}),
}

_WAGES = "survey.csv --x age --y wage --no-small-sample --draws 200 --n-knots 2"
COMMANDS = [
    f"fit {_WAGES} --sample-weight weight --cluster town --controls schooling sex --at 30 40,50",
    f"fit {_WAGES} --controls schooling --controls sex --coefficients",
    f"fit {_WAGES} --placement balanced --tests",
    f"fit {_WAGES} --x schooling --at 30 40 --at 12",
    f"fit {_WAGES} --at",
    f"fit {_WAGES} --sample weight --cl town --cont schooling --pl even",  # flags may be abbreviated
    f"contrast {_WAGES} --group sex --compare male female --at 30 50",
    f"contrast {_WAGES} --group wave --weights 1=1 2=-0.5 3=-0.5",
    "fit levels.csv --x date --y level --no-small-sample --draws 200 --n-knots 2 --header-row 2 --header-rows 1 "
    "--first-row 4 --last-row 244 --comment % --missing level=-999 --dash zero --join-date year,month",
    "fit wide.csv --x year --y value --years-to-rows --no-small-sample --draws 200 --n-knots 0",
    "fit periods.csv --x period --y value --frequency quarter --century 1930 --type value=number --missing none "
    "--no-small-sample --draws 200 --n-knots 0",
    "simulate --samples 2 --n 200 --n-knots 2 --no-small-sample --draws 200 --dependence clustered --correlation 0.3 "
    "--cluster-size 5 --compare dependence",
]
# These write the files that they name, and print no table that is locked.
WRITING = [
    f"fit {_WAGES} --time interview --summary --save out.xlsx --figure out.svg --panels curve slope --width 5 "
    "--height 3 --dpi 60 --title Wages --grey",
    f"fit {_WAGES} --save out.tex",
]


def run(command):
    words = [str(FILES / word) if word in READINGS else word for word in command.split()]
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        assert main(words) == 0, err.getvalue()
    return out.getvalue()


def printed(command):
    """Some rows of the table that a command prints."""
    return plain(thinned(pd.read_csv(io.StringIO(run(command)))))


def _fit(x, y, arguments):
    result = lsviz.fit(x, y, **arguments)
    found = promised(result, pd.DataFrame(x)) | {"n": result.n, "order": result.order}
    return found | {"controls": result.controls.iloc[:, COEFFICIENTS], "fitted": result.fitted[:4]}


def _members():
    result = lsviz.fit(AGE, WAGE, controls=SURVEY[["schooling"]], n_knots=2, **PAPER)
    difference = result.difference(30, 50)
    figure = result.figure(panels=["curve"], layers=["points", "fit", "pointwise"], x_label="Age", legend=False)
    return {
        "table": result.table(),
        "at points": result.table(pd.DataFrame({"age": [30, 50]})),
        "difference": {name: getattr(difference, name) for name in DIFFERENCE},
        "shape_tests": result.shape_tests().reset_index(),
        "controls": result.controls.reset_index(),
        "refit": result.refit(n_knots=1, order=3).predict([40]),
        "residuals": result.residuals[:4],
        "types": [type(part).__name__ for part in (figure, result.caption(), list(result.findings))],
        "label": figure.axes[0].get_xlabel(),
    }


def _contrast():
    weights = pd.Series({"male": 1, "female": -1})
    result = lsviz.contrast(AGE, WAGE, SURVEY.sex, weights, cluster=SURVEY.town, controls=SURVEY.schooling, **PAPER)
    return promised(result, AGE) | {"table": result.table([30, 50]), "p_value": result.p_value}


def _saved():
    with tempfile.TemporaryDirectory() as folder:
        run(f"fit {_WAGES} --at 30 50 --save {folder}/out.csv")
        return pd.read_csv(Path(folder) / "out.csv")


def _simulation():
    data = {"n": 200, "dependence": "serial", "correlation": 0.3, "allow_for_dependence": False}
    return lsviz.simulate("line", 2, **data, n_knots=1, **PAPER).summary()


def _halves():
    designs = ({}, {"cluster": SURVEY.town}, {"time": SURVEY.interview})
    return ["".join("01"[int(row)] for row in lsviz.inference_half(len(SURVEY), **design)) for design in designs]


_EXAMPLES = ("engel", "nile", "penguins", "grunfeld", "election")
CALLS = {
    **{f"fit: {name}": lambda case=case: _fit(*case) for name, case in FITS.items()},
    "fit: members": _members,
    "contrast": _contrast,
    "select_knots": lambda: lsviz.select_knots(AGE, WAGE, "dpi", sample_weight=SURVEY.weight).n_knots,
    "imse_curve": lambda: lsviz.imse_curve(AGE, WAGE, [0, 2], cluster=SURVEY.town, controls=SURVEY.schooling),
    "score_knots": lambda: lsviz.score_knots(AGE, WAGE, [[40], [30, 50]]),
    "suggest_knots": lambda: lsviz.suggest_knots(AGE, WAGE, 2),
    "inference_half": _halves,
    "simulate": _simulation,
    "Simulation": lambda: thinned(
        lsviz.Simulation("model2", 60, 0.5, "bell", "heavy", "growing", 3, "clustered").draw()
    ),
    "EXAMPLES": lambda: {
        name: lsviz.EXAMPLES[name].load().select_dtypes("number").mean().to_dict() for name in _EXAMPLES
    },
    "--save": _saved,
    **{f"read_table: {n}": lambda n=n: thinned(lsviz.read_table(FILES / n, **READINGS[n])) for n in READINGS},
}

_UPLOAD = 'v=2&source=upload&x=["age"]&y=wage'
_FILTERS = '[{"column":"wave","levels":["1","2","3"]},{"column":"interview","low":"2021-02-01"}]'
# The query of each kind of view, and the file that was uploaded for it.
VIEWS = {
    "simulated": ("v=2&n=200&dependence=clustered&cluster_size=5&correlation=0.3&cluster=cluster", None),
    "engel": ("v=2&source=example", None),
    "nile": ("v=2&source=example&example=nile", None),
    "election": ("v=2&source=example&example=election", None),
    "grunfeld": ("v=2&source=example&example=grunfeld&log_x=true&log_y=true&cluster=firm", None),
    "surface": ('v=2&source=example&example=penguins&x=["flipper_length_mm","bill_length_mm"]&y=body_mass_g', None),
    "design": (
        f'{_UPLOAD}&sample_weight=weight&controls=["sex","wave"]&factors=["wave"]&filters={_FILTERS}',
        "survey.csv",
    ),
    "split-clusters": (f"{_UPLOAD}&split=true&cluster=town", "survey.csv"),
    "split-late": (
        f"{_UPLOAD}&split=true&knots=[[35,50]]&knots_saw_all_rows=true&prefer_quadratic=false",
        "survey.csv",
    ),
    "groups": (f'{_UPLOAD}&group=sex&weights=[-1,1]&controls=["sex","schooling"]&split=true', "survey.csv"),
    "series": (
        'v=2&source=upload&x=["date"]&y=level&time=date&n_knots=3&header_row=2&header_rows=1&first_row=4&last_row=244'
        '&comment=%25&missing={"level":[-999]}&dash=zero&join_date=["year","month"]',
        "levels.csv",
    ),
}
