import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import App, launch, serve


@pytest.fixture(scope="session")
def address():
    with serve() as (found, _):
        yield found


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture
def app(browser, address):
    """A new visitor, who must meet no traceback and no script error."""
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    visitor = App(context.new_page(), address)
    yield visitor
    failures = visitor.page.get_by_test_id("stException").count() + visitor.page.get_by_text("its own fault").count()
    context.close()
    assert not failures
    assert not visitor.errors
