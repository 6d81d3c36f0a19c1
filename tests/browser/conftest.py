import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import App, launch, launch_settings, serve


@pytest.fixture(scope="session")
def address():
    with serve() as (found, _):
        yield found


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    with launch(playwright) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def profile(playwright, address, tmp_path_factory):
    """A profile on disk, and a tab that holds the site's process open, keep the compiled scripts between tests."""
    folder, viewport = tmp_path_factory.mktemp("profile"), {"width": 1440, "height": 900}
    settings = launch_settings("--process-per-site")
    with playwright.chromium.launch_persistent_context(folder, viewport=viewport, **settings) as context:
        context.pages[0].goto(f"{address}/_stcore/health")
        yield context


@pytest.fixture
def app(profile, address, request):
    """A new visitor, who must meet no traceback and no script error."""
    visitor = App(profile.new_page(), address)
    if not request.node.get_closest_marker("frames"):
        visitor.block_frames()
    yield visitor
    failures = visitor.page.get_by_test_id("stException").count() + visitor.page.get_by_text("its own fault").count()
    visitor.page.close()
    assert not failures
    assert not visitor.errors
