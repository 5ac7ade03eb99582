import io
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from onboard.errors import Refusal
from onboard.logs.folder import voyages
from onboard.remote.logs import files_wanted, keep
from onboard.remote.request import SendLogs
from onboard.remote.transfer import fetched, send
from tests.onboard.logs.voyages import circuit, write_log

NEWEST = SendLogs(None, False, None)


@pytest.fixture
def logs(tmp_path):
    for _ in range(2):
        write_log(tmp_path / "logs", circuit(3))
    return [parts[0] for parts in voyages(tmp_path / "logs").values()]


def named(files):
    return {file.name: file for file in files}


def connection(files, change=lambda data: data):
    send(named(files), stream := io.BytesIO())
    return SimpleNamespace(reading=lambda request: nullcontext(io.BytesIO(change(stream.getvalue()))))


def test_one_voyage_or_all_are_sent(logs):
    assert files_wanted(SendLogs(str(logs[0].parent), False, None)) == named(logs[1:])
    assert files_wanted(SendLogs(str(logs[0].parent), True, None)) == named(logs)


def test_what_a_login_script_prints_is_passed_over(logs):
    with fetched(connection(logs, lambda data: b"Welcome\naboard" + data), NEWEST) as files:
        assert [file.read_bytes() for file in files.values()] == [log.read_bytes() for log in logs]


def test_a_copy_that_is_cut_short_is_refused(logs):
    with pytest.raises(Refusal, match="did not arrive whole"), fetched(connection(logs, lambda d: d[:4000]), NEWEST):
        pass


def test_an_earlier_copy_is_replaced_but_no_other_file(logs, tmp_path):
    copy = tmp_path / logs[0].name
    copy.write_bytes(logs[0].read_bytes()[:-100])
    assert list(keep(named(logs[:1]), tmp_path)) == [copy]
    assert copy.read_bytes() == logs[0].read_bytes()

    copy.write_text("from another boat")
    with pytest.raises(Refusal, match="another log of the same name"):
        list(keep(named(logs), tmp_path))
    assert copy.read_text() == "from another boat"
