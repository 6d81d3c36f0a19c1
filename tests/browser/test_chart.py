"""What the chart component keeps, and what it drops, when the data under it changes."""

from playwright.sync_api import expect

from lsviz.data.processes import PROCESSES


def test_other_data_gets_its_own_crosshairs_and_a_whole_legend(app):
    app.open(v=3, process="model4", n=200, n_knots=1)
    hidden = "(plot) => plot.data.filter((trace) => trace.visible === 'legendonly').length"
    app.chart("slices").locator(".traces", has_text="95% band").locator(".legendtoggle").click()
    app.page.wait_for_function(f"() => ({hidden})(document.querySelector('[data-chart=slices] .js-plotly-plot'))")
    with app.redraw("slices"):
        app.select("process", PROCESSES["model7"].title)
    expect(app.chart("slices").get_by_role("slider")).to_have_count(3)
    assert app.plot("slices", hidden) == 0
