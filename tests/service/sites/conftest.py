import contextlib
import socket
import uuid
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import uvicorn

from pickface_service.app import create_app
from pickface_service.settings import Settings
from tests.postgres import needs_postgresql, postgresql


@contextlib.contextmanager
def api_on(url, folder, **settings):
    """The API in a thread of this process. What needs no job needs no Redis."""
    app = create_app(Settings("unix:///unused", database_url=url, sites_dir=folder, **settings))
    server = uvicorn.Server(uvicorn.Config(app, log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        pool.submit(server.run, [listener])
        try:
            with httpx.Client(base_url=address, timeout=120, trust_env=False, verify=False) as client:
                client.sites = app.state.gateway.sites
                yield client
        finally:
            server.should_exit = True
    client.sites.database.engine.dispose()


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with api_on("", tmp_path_factory.mktemp("sites")) as client:
        yield client


@pytest.fixture(scope="session")
def server():
    with postgresql() as running:
        yield running


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=[needs_postgresql, pytest.mark.slow])])
def url(request):
    """Of an empty database. SQLite has none."""
    if request.param == "sqlite":
        return ""
    running, name = request.getfixturevalue("server"), f"d{uuid.uuid4().hex}"
    running.run(f"CREATE DATABASE {name}")
    return running.url.replace("/site?", f"/{name}?")


@pytest.fixture
def either(url, tmp_path):
    with api_on(url, tmp_path) as client:
        yield client
