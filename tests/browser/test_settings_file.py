"""A settings file, from Save settings to another visitor's page."""


def test_it_opens_the_page_that_it_was_saved_on(app):
    app.open("groups", v=3, source="example", example="penguins", n_knots=1, compared='{"female":1,"male":-1}')
    app.page.get_by_text("Save and share").click()
    saved = app.download("Save settings").read_bytes()
    app.open(v=3, n=100).page.get_by_text("Save and share").click()
    app.upload("lsviz-settings.json", saved, "settings file")
    app.page.wait_for_url("**/groups?*example=penguins*")
    app.shows("female − male")
