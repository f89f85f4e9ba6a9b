import os
import subprocess

import pytest

from tests.system import DEPLOY, ROOT, TOOLS


def run(*command, cwd="/", **environment):
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, timeout=280
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    ("version", "source"), [("3.11", "wheel"), ("3.12", "git"), ("3.13", "wheel"), ("3.14", "wheel")]
)
def test_installed_outside_the_checkout_it_runs_the_demo(tmp_path, version, source):
    uv = ROOT / ".venv/bin/uv", "--system-certs"
    run((TOOLS / f"python{version}").resolve(), "-m", "venv", "--without-pip", tmp_path / "venv")
    if source == "wheel":
        run(*uv, "build", "--wheel", "--out-dir", tmp_path, ROOT)
    url = next(tmp_path.glob("*.whl")).as_uri() if source == "wheel" else f"git+{ROOT.as_uri()}"
    pins = "--constraint", ROOT / "requirements-dev.txt"
    run(
        *uv,
        "pip",
        "install",
        "--compile-bytecode",
        "--python",
        tmp_path / "venv",
        *pins,
        f"acbridge[demo] @ {url}",
    )
    acbridge = tmp_path / "venv/bin/acbridge"
    assert run(acbridge, "--version").startswith("acbridge 0.")
    table = run(acbridge, "demo", "--seconds", "20")
    assert "offline" not in table
    assert table.count("online") >= 9


def test_the_install_script_runs_twice_and_its_unit_file_verifies(tmp_path):
    run(DEPLOY / "install", ROOT=str(tmp_path))
    file = tmp_path / "etc/acbridge/site.yaml"
    assert file.stat().st_mode & 0o777 == 0o640
    mine = file.read_text().replace("hilltop", "mine")
    file.write_text(mine)
    run(DEPLOY / "install", ROOT=str(tmp_path))
    assert file.read_text() == mine
    run(tmp_path / "usr/local/bin/acbridge", "check", "-c", file)

    unit = tmp_path / "etc/systemd/system/acbridge.service"
    unit.write_text(unit.read_text().replace("=/opt/", f"={tmp_path}/opt/"))
    assert run("systemd-analyze", "verify", "--recursive-errors=no", unit) == ""
    assert "OK" in run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
