import fcntl
import functools
from pathlib import Path

import pytest

from tests.examples import QUICK, USUAL, draw_examples
from tests.running import Service

QUICK_SEEDS = 3


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Unless tests are named: no slow ones, and fewer seeds.")
    parser.addoption("--all", action="store_true", help="Every test, whatever --quick says.")


def is_quick(config):
    named = config.args_source is pytest.Config.ArgsSource.ARGS or config.option.keyword or config.option.markexpr
    return config.option.quick and not (config.option.all or named)


def pytest_configure(config):
    draw_examples(QUICK if is_quick(config) else USUAL)


@functools.cache
def compile_once():
    """The first test process to get here does it. The others, and the services, find it in the cache."""
    from pickface.questions.warm_up import warm_up

    with Path(__file__).open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        warm_up()


def pytest_runtest_setup(item):
    if not item.get_closest_marker("installs"):
        compile_once()


def pytest_collection_modifyitems(config, items):
    def can_wait(test):
        seed = test.callspec.params.get("seed", 0) if hasattr(test, "callspec") else 0
        return seed >= QUICK_SEEDS or test.get_closest_marker("slow") or test.get_closest_marker("installs")

    if is_quick(config):
        items[:] = [test for test in items if not can_wait(test)]
    # These need none of this checkout's kernels, so they run while another process compiles those.
    items.sort(key=lambda test: not test.get_closest_marker("installs"))


def pytest_terminal_summary(terminalreporter, config):
    if is_quick(config):
        terminalreporter.write_line("That was the quick set. ./run test --all runs every test.")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("service"), "--drain-seconds", 1) as running:
        yield running
