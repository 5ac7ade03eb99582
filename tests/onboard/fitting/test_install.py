import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from onboard.config.settings import load_settings
from onboard.errors import Refusal
from onboard.fitting.install import Installation
from tests.conftest import ROOT
from tests.onboard.fitting.boot import STOCK_CONFIG, fresh_pi

WHERRY = Path(sys.executable).with_name("wherry")
UNIT = "etc/systemd/system/wherry.service"


def install(root, command=WHERRY, operator=None):
    installation = Installation(root, command, operator)
    done = [(step.what, step.do())[0] for step in installation.steps() if step.do]
    return done, "\n".join(installation.advice())


def contents(root):
    return {path: (path.lstat().st_mtime_ns, path.lstat().st_mode) for path in root.rglob("*")}


def test_the_command_installs_a_unit_that_systemd_accepts(wherry, program, tmp_path):
    result = wherry("install", "--root", tmp_path, umask=0o077)
    assert result.returncode == 0, result.stderr
    verdict = subprocess.run([program("systemd-analyze"), "verify", tmp_path / UNIT], capture_output=True, text=True)
    assert verdict.returncode == 0
    assert "wherry" not in verdict.stderr + verdict.stdout

    assert f"ExecStart={WHERRY.resolve()} run" in (tmp_path / UNIT).read_text()
    assert (tmp_path / "usr/local/bin/wherry").readlink() == WHERRY.resolve()
    assert (tmp_path / "etc/systemd/system/multi-user.target.wants/wherry.service").readlink() == Path("/", UNIT)
    config = tmp_path / "etc/wherry/boat.toml"
    assert load_settings(config).boat.drive == "twin"
    assert [path.stat().st_mode & 0o777 for path in (config, config.parent)] == [0o644, 0o755]


def test_a_dry_run_changes_nothing(wherry, tmp_path):
    result = wherry("install", "--root", tmp_path, "--dry-run")
    assert f"Write {tmp_path / UNIT}" in result.stdout
    assert "dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4" in result.stdout
    assert "needs Wherry at the same path" in result.stdout
    assert contents(tmp_path) == {}


def test_a_second_time_changes_nothing_and_keeps_even_a_broken_configuration(tmp_path):
    install(tmp_path)
    (tmp_path / "etc/wherry/boat.toml").write_text("[boat]\ncruise_sped = 1\n")
    before = contents(tmp_path)
    done, advice = install(tmp_path)
    assert (done, contents(tmp_path)) == ([], before)
    assert "Did you mean cruise_speed?" in advice


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can make users, even in a folder")
def test_the_service_and_whoever_ran_sudo_get_their_groups(program, tmp_path):
    program("systemd-sysusers"), program("usermod")
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/passwd").write_text("root:x:0:0::/root:/bin/sh\nskipper:x:1000:1000::/home/skipper:/bin/sh\n")
    (tmp_path / "etc/group").write_text("root:x:0:\ndialout:x:20:skipper\nsystemd-journal:x:101:\nskipper:x:1000:\n")
    install(tmp_path, operator="skipper")

    groups = {row[0]: row for row in (line.split(":") for line in (tmp_path / "etc/group").read_text().splitlines())}
    devices = {"dialout", "gpio", "i2c"}
    assert {name for name, row in groups.items() if "wherry" in row[3]} == devices
    assert {name for name, row in groups.items() if "skipper" in row[3]} == devices | {"wherry", "systemd-journal"}
    for state in (tmp_path / "var/lib/wherry").stat(), (tmp_path / "var/lib/wherry/logs").stat():
        assert (state.st_gid, state.st_mode & 0o7777) == (int(groups["wherry"][2]), 0o2775)
    assert install(tmp_path, operator="skipper")[0] == []


def test_a_pi_5_gets_its_own_lines_and_port(tmp_path):
    _, advice = install(fresh_pi(tmp_path, "5 Model B Rev 1.0"))
    assert "dtoverlay=uart0-pi5" in advice
    assert "disable-bt" not in advice
    assert load_settings(tmp_path / "etc/wherry/boat.toml").gps.port == "/dev/ttyAMA0"


@pytest.mark.parametrize("model", ["Zero 2 W Rev 1.0", "4 Model B Rev 1.5", "5 Model B Rev 1.0"])
def test_following_the_advice_leaves_nothing_to_advise(tmp_path, model):
    _, advice = install(fresh_pi(tmp_path, model))
    added, _, removed = advice.partition("Remove from")
    boot = tmp_path / "boot/firmware"
    (boot / "config.txt").write_text(STOCK_CONFIG + "\n".join(re.findall(r"(?m)^    (.*)", added)))
    for line in re.findall(r"(?m)^    (.*)", removed):
        for file in boot.iterdir():
            file.write_text(file.read_text().replace(line, ""))
    assert "as they should be" not in advice
    assert "as they should be" in install(tmp_path)[1]


def test_a_copy_in_a_private_home_folder_is_an_obstacle(tmp_path):
    tmp_path.chmod(0o700)
    assert "may not enter" in Installation(tmp_path, tmp_path / "wherry", None).start_problem()


def test_odd_paths_are_quoted_for_systemd_or_refused_before_anything_is_done(tmp_path):
    with pytest.raises(Refusal, match="systemd cannot run"):
        install(tmp_path, Path("/opt/it's/wherry"))
    assert contents(tmp_path) == {}
    install(tmp_path, Path("/opt/my 100%/wherry"))
    assert 'ExecStart="/opt/my 100%%/wherry" run' in (tmp_path / UNIT).read_text()


def test_every_line_that_the_example_offers_is_a_setting(tmp_path):
    text, offered = re.subn(r"(?m)^# (\w+ = |\[[\w.]+\]$)", r"\1", (ROOT / "systemd/boat.toml").read_text())
    (tmp_path / "boat.toml").write_text(text)
    assert offered > 10
    assert load_settings(tmp_path / "boat.toml").pins.kill_switch == 17


def test_the_wheel_is_told_of_every_file_to_ship():
    patterns = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["data-files"]
    shipped = {f"{to}/{file.name}" for to, globs in patterns.items() for glob in globs for file in ROOT.glob(glob)}
    files = [file for folder in ("systemd", "examples") for file in (ROOT / folder).rglob("*") if file.is_file()]
    missing = {f"share/wherry/{file.relative_to(ROOT)}" for file in files} - shipped
    assert not missing, "add their folder to [tool.setuptools.data-files]"
