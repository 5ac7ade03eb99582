"""`[rtk]` as it is read, and as `wherry doctor` tries it."""

from contextlib import closing

import pytest

from onboard.config.settings import load_settings
from onboard.errors import Refusal
from tests.drivers.rtk.casters import ICY, LOOPBACK, PASSWORD, TABLE, Caster, frame
from tests.onboard.fitting.test_doctor import Workshop


def configured(folder, rtk):
    boat = Workshop(folder)
    boat.write("boat.toml", (boat.root / "boat.toml").read_text() + f"[rtk]\n{rtk}\n")
    return boat


def with_caster(folder, caster, more=""):
    boat = configured(
        folder,
        f'host = "{LOOPBACK}"\nport = {caster.port}\nmount = "LAKE"\nuser = "boat"\npassword_file = "password"\n{more}',
    )
    boat.write("password", PASSWORD)
    (boat.root / "password").chmod(0o640)
    return boat


def test_a_caster_that_sends_is_ok_and_what_would_spoil_a_survey_is_warned_of(tmp_path):
    with closing(Caster(ICY + frame(25, message_type=1005))) as caster:
        boat = with_caster(tmp_path, caster)
        assert boat.findings("ok")["caster"].endswith("sends RTCM 3 on LAKE, beginning with 1005.")
        assert b"Ntrip-GGA: $GPGGA," in caster.requests[0]
        (boat.root / "password").chmod(0o644)
        warnings = boat.findings("warning")
    assert "open to every user" in warnings["password"]
    assert "9600 baud may be too slow" in warnings["corrections"]
    assert "gps.height_m" in warnings["antenna"]


def test_a_wrong_mount_a_missing_port_and_a_missing_password_are_problems(tmp_path):
    with closing(Caster(b"SOURCETABLE 200 OK\r\n" + TABLE)) as caster:
        boat = with_caster(tmp_path, caster, 'receiver_port = "/dev/ttyAMA2"')
        problems = boat.findings("problem")
        assert "NEAR (10 km)" in problems["caster"]
        assert "correct rtk.receiver_port" in problems["corrections"]
        (boat.root / "password").unlink()
        assert "Cannot read the password_file" in boat.findings("problem")["password"]
        assert len(caster.requests) == 1


@pytest.mark.parametrize(
    ("rtk", "words"),
    [
        ('mount = "LAKE"', "host is missing"),
        ('host = "caster.example.org"', "mount is missing"),
        ('host = "ntrip://boat:secret@caster.example.org/LAKE"', "only a name or an address"),
        ('host = "caster.example.org:2101"', "only a name or an address"),
        ('host = "a\\r\\nX: y"', "only a name or an address"),
        (f'host = "{"a" * 64}.org"', "only a name or an address"),
        ('host = "::1"\nmount = "LAKE\\r\\nX: y"', "line break"),
        ('host = "::1"\nmount = "LAKE"\nuser = "boat:secret"', "user cannot hold a colon"),
        ('host = "::1"\nmount = "LAKE"\npassword_file = "secret"', "user is missing"),
        ('password = "secret"', "Did you mean password_file?"),
        ("password = secret", "straight quotes"),
        ('receiver_port = "/dev/ttyUSB0"\n[sounder]\nport = "/dev/ttyUSB0"', "is the port in [sounder]"),
    ],
)
def test_a_bad_table_is_refused_without_repeating_a_password(tmp_path, rtk, words):
    with pytest.raises(Refusal) as caught:
        load_settings(configured(tmp_path, rtk).root / "boat.toml")
    assert words in str(caught.value)
    assert "secret" not in str(caught.value).replace(str(tmp_path), "")
