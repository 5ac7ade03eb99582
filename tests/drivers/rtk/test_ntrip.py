"""The client against casters on loopback."""

import base64
import logging
import ssl
import subprocess
import threading
from contextlib import ExitStack, closing
from itertools import pairwise

import pynmea2
import pytest

from drivers import DeviceError, Fix
from drivers.rtk.ntrip import NtripClient, NtripTiming
from drivers.rtk.ntrip_request import gga_of, read_password
from drivers.rtk.settings import CorrectionSettings
from tests.drivers.rig import UTC
from tests.drivers.rtk.casters import (
    CHUNKED,
    ICY,
    LOOPBACK,
    PASSWORD,
    TABLE,
    Caster,
    chunks,
    frame,
    str2str,
    unused_port,
)
from tests.onboard.daemon.rig import eventually

FRAMES = [frame(size, size) for size in (25, 500, 1029, 8)]
DATA = b"".join(FRAMES)
HERE = Fix(47.59, 11.34, UTC)
SECRET = base64.b64encode(f"boat:{PASSWORD}".encode())
QUICK = NtripTiming(first_retry=0.02, refused_retry=0.02, longest_retry=0.2)


class Rover:
    def __init__(self, folder, undo):
        self.frames, self.fix, self._undo = [], HERE, undo
        self.password_file = folder / "password"
        self.password_file.write_text(f"{PASSWORD}\n")

    def caster(self, *answers, **options):
        return self._undo.enter_context(closing(Caster(*answers, **options)))

    def client(self, port, timing=QUICK, **changes):
        usual = {"host": LOOPBACK, "mount": "LAKE", "user": "boat", "password_file": str(self.password_file)}
        return NtripClient(CorrectionSettings(port=port, **usual | changes), lambda: self.fix, timing)

    def start(self, port, timing=QUICK, **changes):
        client = self.client(port, timing, **changes)
        thread = threading.Thread(target=client.serve, args=(self.frames.extend,))
        thread.start()
        self._undo.callback(thread.join)
        return self._undo.enter_context(closing(client))

    def failure(self, port, timing=QUICK, **changes):
        with pytest.raises(DeviceError) as caught:
            self.client(port, timing, **changes).first_frames()
        assert PASSWORD not in str(caught.value)
        assert SECRET.decode() not in str(caught.value)
        return str(caught.value)


@pytest.fixture
def rover(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    with ExitStack() as undo:
        yield Rover(tmp_path, undo)
    assert [record for record in caplog.get_records("call") if record.exc_info or PASSWORD in record.getMessage()] == []


@pytest.mark.parametrize("version", [1, 2])
def test_a_real_stream_comes_whole_through_str2str(rover, program, shared_data, version):
    data = (shared_data / "recordings/rtcm/USCL00CHL0.rtcm3").read_bytes()
    with str2str(program) as (port, feed):
        client = rover.start(port, ntrip_version=version)
        eventually(lambda: feed.sendall(FRAMES[0]) or client.state == "receiving")
        feed.sendall(data)
        eventually(lambda: b"".join(rover.frames).endswith(data))


def test_str2str_refuses_a_wrong_mount_and_a_wrong_password(rover, program):
    with str2str(program) as (port, _):
        assert "has no mount POND" in rover.failure(port, mount="POND")
        rover.password_file.write_text("geese")
        assert "refuses the user or the password for LAKE (401)" in rover.failure(port)


def test_version_2_is_asked_for_and_its_chunks_are_removed(rover):
    caster = rover.caster(CHUNKED + chunks(DATA, 333))
    rover.start(caster.port)
    eventually(lambda: rover.frames == FRAMES)
    first, *headers = caster.requests[0].split(b"\r\n")
    assert first == b"GET /LAKE HTTP/1.1"
    assert {b"Host: 127.0.0.1:%d" % caster.port, b"Ntrip-Version: Ntrip/2.0", b"Authorization: Basic " + SECRET} < {
        *headers
    }
    assert b"Ntrip-GGA: " + gga_of(HERE).strip() in headers


def test_a_network_mount_gets_the_position_once_there_is_one_and_again_as_it_moves(rover):
    caster, rover.fix = rover.caster(ICY), None
    rover.start(caster.port, gga_seconds=0.05, ntrip_version=1)
    assert eventually(lambda: caster.requests)[0].startswith(b"GET /LAKE HTTP/1.0\r\n")
    for rover.fix in HERE, Fix(-36.5, -70.25):
        eventually(lambda: gga_of(rover.fix)[17:] in caster.uploaded)


def test_the_position_can_be_kept_from_the_caster(rover):
    caster = rover.caster(ICY)
    assert "set gga_seconds" in rover.failure(caster.port, QUICK._replace(stall=0.5), gga_seconds=0)
    assert b"GGA" not in caster.requests[0] + caster.uploaded


def test_gga_says_what_the_fix_does():
    fix = Fix(-36.99999999999, -7.5, UTC, satellites=21, fix_type="fixed", altitude=412.3, ellipsoid_height=442.8)
    gga = pynmea2.parse(gga_of(fix).decode(), check=True)
    assert (gga.lat, gga.lat_dir, gga.lon, gga.lon_dir) == ("3700.00000", "S", "00730.00000", "W")
    assert (f"{gga.timestamp:%H%M%S}", gga.gps_qual, gga.altitude, gga.geo_sep) == ("123519", 4, 412.3, "30.5")


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        (
            [b"SOURCETABLE 200 OK\r\n\r\n" + TABLE],
            "no mount LAKE now. The nearest with RTCM 3: NEAR (10 km), FAR (565 km).",
        ),
        ([b"HTTP/1.1 404 Not Found\r\n\r\n", CHUNKED + chunks(TABLE, 50)], "The nearest with RTCM 3: NEAR (10 km)"),
        ([b"SOURCETABLE 200 OK\r\n" + TABLE.replace(b"FAR", b"LAKE")], "lists the mount LAKE, but does not send it"),
        ([b"HTTP/1.1 401 No " + PASSWORD.encode() + b"\r\n\r\n" + SECRET], "refuses the user or the password"),
        ([b"ERROR - Bad Password\r\n"], "refuses the user or the password"),
        ([b"HTTP/1.1 302 Found\r\nLocation: /login\r\n\r\n"], "answers with status 302"),
        ([b"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n<html>"], "answers with a web page"),
        ([PASSWORD.encode() + b"\r\n"], "its answer is not NTRIP"),
        ([lambda _: None], "closed the connection without an answer"),
        ([CHUNKED + b"0\r\n\r\n"], "ended the stream"),
    ],
)
def test_a_refusal_is_told_with_its_cause(rover, answers, words):
    assert words in rover.failure(rover.caster(*answers).port)


@pytest.mark.parametrize(
    ("answer", "fix", "words"),
    [(b"", HERE, "does not answer"), (ICY + b"fJ@" * 500, HERE, "but no RTCM 3"), (ICY, None, "the GPS has no fix")],
    ids=["no answer", "RTCM 2", "no fix"],
)
def test_a_silence_is_told_with_its_likely_cause(rover, answer, fix, words):
    rover.fix = fix
    assert words in rover.failure(rover.caster(answer).port, QUICK._replace(stall=0.5))


def test_no_caster(rover):
    assert "cannot be reached: Connection refused" in rover.failure(unused_port())


def test_it_connects_again_after_a_cut_and_a_stall_and_joins_no_halves_of_frames(rover):
    half = len(FRAMES[1]) // 2
    caster = rover.caster(
        lambda connection: connection.sendall(ICY + FRAMES[0] + FRAMES[1][:half]),
        ICY + FRAMES[1][half:] + FRAMES[2],
        ICY + FRAMES[3],
    )
    rover.start(caster.port, QUICK._replace(stall=0.5), gga_seconds=0)
    eventually(lambda: rover.frames[:3] == [FRAMES[0], FRAMES[2], FRAMES[3]])


def test_it_backs_off_while_refused_and_takes_up_a_mended_password(rover):
    caster = rover.caster(*[b"HTTP/1.0 401 Unauthorized\r\n"] * 3, ICY + DATA)
    rover.password_file.write_text("geese")
    client = rover.start(caster.port, NtripTiming(first_retry=0.01, refused_retry=0.1))
    eventually(lambda: client.state == "retrying")
    rover.password_file.write_text(PASSWORD)
    eventually(lambda: rover.frames)
    waits = [later - earlier for earlier, later in pairwise(caster.times)]
    assert all(wait >= least for wait, least in zip(waits, (0.1, 0.2, 0.4), strict=True))
    assert SECRET in caster.requests[-1]
    assert client.failure is None


def test_a_users_text_stays_in_its_place_in_the_request(rover):
    caster = rover.caster(ICY + DATA)
    rover.client(caster.port, mount="/Sée 1 HTTP/1.0?#%0d", user="a b@ö").first_frames()
    assert caster.requests[0].startswith(b"GET /S%C3%A9e%201%20HTTP/1.0%3F%23%250d HTTP/1.1\r\nHost: ")
    assert base64.b64encode(f"a b@ö:{PASSWORD}".encode()) in caster.requests[0]


def test_tls_sends_the_password_only_to_a_trusted_caster(rover, program, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    options = "req -x509 -newkey ed25519 -nodes -subj /CN=caster -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [program("openssl"), *options.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    caster = rover.caster(CHUNKED + chunks(FRAMES[0], 9), tls=context)

    assert "certificate that is not trusted" in rover.failure(caster.port, tls=True)
    assert caster.requests == []
    assert "does not keep to TLS" in rover.failure(rover.caster(ICY).port, tls=True)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert rover.client(caster.port, tls=True).first_frames() == FRAMES[:1]


def password_in(path):
    return read_password(CorrectionSettings(host=LOOPBACK, mount="LAKE", user="boat", password_file=str(path)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_password_is_read_as_any_editor_saves_it(tmp_path, encoding):
    (tmp_path / "password").write_text("two wörds\r\n", encoding)
    assert password_in(tmp_path / "password") == "two wörds".encode()


@pytest.mark.parametrize("content", [None, "", "boat\nsecret\n", "secret" * 200])
def test_a_bad_password_file_is_refused_without_its_name_or_content(tmp_path, content):
    if content is not None:
        (tmp_path / "secret").write_text(content)
    with pytest.raises(DeviceError, match="password_file") as caught:
        password_in(tmp_path / "secret")
    assert "secret" not in str(caught.value)
