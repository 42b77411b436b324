"""pickface as it is installed, away from the checkout. The wheel is built from the files that the Dockerfile copies."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from tests.running import Service, clean_environment
from tests.stored import Stored, pick

ROOT = Path(__file__).parents[1]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
UV = [sys.executable, "-m", "uv", "--quiet"]

pytestmark = pytest.mark.installs


def call(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture
def source(tmp_path):
    (folder := tmp_path / "source").mkdir()
    for line in re.findall(r"^COPY (?!--from)(.+) \S+$", DOCKERFILE, re.MULTILINE):
        for name in line.split():
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / name, folder)
    return folder


def install(folder, *requirements):
    call(*UV, "venv", "--python", sys.executable, folder)
    call(*UV, "pip", "install", "--compile-bytecode", "--python", folder / "bin/python", *requirements)
    return folder / "bin"


def test_with_the_lowest_declared_versions_the_wheel_serves_and_passes_the_images_health_check(source, tmp_path):
    call(*UV, "build", "--wheel", "--python", sys.executable, "--out-dir", tmp_path / "wheels", source)
    floors = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert all(">=" in requirement for requirement in floors)
    wheel = next((tmp_path / "wheels").glob("*.whl"))
    programs = install(tmp_path / "environment", "--resolution", "lowest-direct", wheel, *floors)
    assert "--root-path" in call(programs / "pickface", "serve", "--help", env=clean_environment(COLUMNS="200"))
    _, *check = json.loads(re.search(r"HEALTHCHECK .* CMD (.*)", DOCKERFILE)[1])
    with Service(tmp_path / "site", command=[programs / "pickface"], PATH="", NUMBA_OPT="0") as service:
        files = {name: service.http.get(f"/examples/{name}.csv").content for name in ("faces", "demand")}
        body = service.http.post("/imports", files=files).json()["request"]
        body["warehouse"]["labour"] = {"staff": 1, "restocks_per_worker": 4}
        for kind in ("auto", "stochastic_program", "robust"):
            plan = service.result("/decide", body | {"decider": {"kind": kind}})
            assert (len(plan["restocks"]), "HiGHS" in str(plan["warnings"])) == (4, False)
            assert plan["decider"]["kind"] == kind.replace("auto", "lookahead")
        site = Stored(service.http, body)
        site.mark(site.ask("POST", "/decide")["restocks"][0], "done")
        site.send(pick("G-00001", 0, 3))
        assert site.report(trial=False)["tasks"]["done"] == 1
        assert service.http.put("/jobs/1").headers["allow"] == "GET, HEAD, DELETE"
        assert service.result("/decide", service.http.get("/examples/own-scenarios").json())["restocks"]
        assert all(service.http.get(path).is_success for path in ("/", "/static/app.js", "/static/vendor/LICENSES.txt"))
        environment = clean_environment(PICKFACE_PORT=service.url.rpartition(":")[2])
        call(programs / "python", *check, env=environment)


@pytest.mark.skipif(not shutil.which("git"), reason="This needs git")
def test_an_install_from_a_git_url_plans_a_morning(source, tmp_path):
    for command in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Source"]):
        call("git", *command, cwd=source)
    pickface = install(tmp_path / "environment", f"pickface @ git+{source.as_uri()}") / "pickface"
    bare = subprocess.run([pickface, "tryton", "http://127.0.0.1/site"], capture_output=True, text=True)
    assert (bare.returncode, "PICKFACE_TRYTON_PASSWORD" in bare.stderr) == (2, True)
    example = json.loads(call(pickface, "example", "small-warehouse", cwd=tmp_path))
    example = json.dumps(example | {"decider": {"kind": "days_of_cover"}})  # The test above compiles the others.
    assert json.loads(call(pickface, "decide", "-", "--format", "json", input=example, cwd=tmp_path))["restocks"]


def test_compose_keeps_redis_private_and_starts_it_first():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert "ports" not in services["redis"] and services["redis"]["volumes"]
    assert all(services[name]["depends_on"]["redis"]["condition"] == "service_healthy" for name in ("api", "worker"))
