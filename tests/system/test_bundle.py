"""A gateway without internet."""

import os
import platform
import re
import subprocess
import sys

import pytest

from tests.system import DEPLOY, ROOT, TOOLS
from tests.system.test_install import run

MACHINES = {"amd64": "x86_64", "arm64": "aarch64", "armv7": "armv7l"}


def unpacked(folder, arch):
    said = run(sys.executable, DEPLOY / "bundle", arch, "--output", folder)
    [archive] = folder.iterdir()
    run("tar", "xf", archive, cwd=folder)
    return folder / archive.name.removesuffix(".tar.gz"), said


def install(bundle, root, version="3.11"):
    """With an empty environment, and a package index that is not there."""
    python = (TOOLS / f"python{version}").resolve()
    environment = {"PATH": os.defpath, "ROOT": root, "PYTHON": python, "PIP_INDEX_URL": f"file://{root}/none"}
    return subprocess.run([bundle / "deploy/install"], env=environment, capture_output=True, text=True)


def test_this_machines_installs_offline_and_upgrades_in_place_on_every_python(tmp_path):
    arch = {machine: arch for arch, machine in MACHINES.items()}[platform.machine()]
    bundle, _ = unpacked(tmp_path / "out", arch)
    root = tmp_path / "a gateway"
    acbridge, file = root / "usr/local/bin/acbridge", root / "etc/acbridge/site.yaml"
    # 0.1.0 left a folder where there is now a link.
    run(sys.executable, "-m", "venv", "--without-pip", root / "opt/acbridge/venv")
    file.parent.mkdir(parents=True)
    file.write_text(mine := (ROOT / "config/site.yaml").read_text().replace("hilltop", "mine"))
    for version in ("3.11", "3.12", "3.13", "3.14"):
        done = install(bundle, root, version)
        assert (done.returncode, done.stderr) == (0, "")
        assert run(root / "opt/acbridge/venv/bin/python", "-V").startswith(f"Python {version}.")
        assert "mine" in run(acbridge, "check", "-c", file)
    assert file.read_text() == mine

    wheel = next(bundle.glob("wheels/rich-*"))
    wheel.write_bytes(wheel.read_bytes()[:-1])
    done = install(bundle, root)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (2, "the bundle is damaged: copy it again")
    assert "mine" in run(acbridge, "check", "-c", file)


@pytest.mark.parametrize("arch", [arch for arch in MACHINES if MACHINES[arch] != platform.machine()])
def test_anothers_has_every_wheel_and_spoils_no_install_here(tmp_path, arch):
    bundle, said = unpacked(tmp_path / "out", arch)
    wheels = [path.name for path in bundle.glob("wheels/*.whl")]
    pins = re.findall(r"(?m)^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text())
    assert len(pins) > 20
    for name, version in pins:
        own = [wheel for wheel in wheels if wheel.lower().startswith(f"{name.replace('-', '_')}-{version}-")]
        for python in ("cp311", "cp312", "cp313", "cp314"):
            fits = rf"(-{python}-{python}|-abi3)-manylinux.*_{MACHINES[arch]}\.whl|-none-any\.whl"
            assert any(re.search(fits, wheel) for wheel in own), (name, python)
    assert ("pyyaml" in said) == any(re.match(r"(?i)pyyaml.*none-any", wheel) for wheel in wheels)

    in_use = tmp_path / "root/opt/acbridge/venv"
    in_use.with_suffix(".a").mkdir(parents=True)
    in_use.symlink_to("venv.a")
    (in_use / "program").touch()
    done = install(bundle, tmp_path / "root")
    assert done.returncode == 2
    assert "is this the bundle for it" in done.stderr
    assert (in_use / "program").exists()
