import pytest

from tests.browsing import DESK, PHONE, User, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def users(browser, service):
    """Makes one. The test fails on any trouble of theirs, but for a call that failed, which the page has to show."""
    made = []

    def user(size=DESK, at=service):
        made.append(User(browser, at, size))
        return made[-1]

    yield user
    for each in made:
        each.close()
    failed_calls = "Failed to load resource"
    assert [trouble for each in made for trouble in each.trouble if failed_calls not in trouble] == []


@pytest.fixture
def planner(users):
    return users()


@pytest.fixture(params=[DESK, PHONE], ids=["desk", "phone"])
def anyone(users, request):
    return users(request.param)
