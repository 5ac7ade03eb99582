import pytest

from onboard.errors import Refusal
from onboard.results.output_folder import drafting, publish


def write(folder, files, sources=()):
    hints = []
    with drafting(folder) as drafts:
        for name, content in files.items():
            (drafts / name).write_text(content)
        publish(drafts, sources, hints)
    return hints


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name != ".wherry-results.json"}


def test_a_second_run_leaves_nothing_of_the_first_and_spares_other_files(tmp_path):
    (tmp_path / "samples.csv").write_text("mine")
    write(tmp_path, {"stations.csv": "1", "depth.tif": "1"})
    write(tmp_path, {"stations.csv": "2"})
    assert contents(tmp_path) == {"samples.csv": "mine", "stations.csv": "2"}


def test_a_users_file_with_the_name_of_a_result_is_refused_and_nothing_changes(tmp_path):
    write(tmp_path, {"report.html": "1"})
    (tmp_path / "stations.csv").write_text("the mission")
    with pytest.raises(Refusal, match="is not from earlier results"):
        write(tmp_path, {"report.html": "2", "stations.csv": "2"})
    assert contents(tmp_path) == {"report.html": "1", "stations.csv": "the mission"}


def test_a_result_that_was_edited_is_set_aside(tmp_path):
    write(tmp_path, {"stations.csv": "1"})
    (tmp_path / "stations.csv").write_text("with the laboratory's figures")
    assert "kept as stations.edited-1.csv" in write(tmp_path, {"stations.csv": "2"})[0]
    assert contents(tmp_path) == {"stations.csv": "2", "stations.edited-1.csv": "with the laboratory's figures"}


def test_a_source_is_never_written_over(tmp_path):
    write(tmp_path, {"soundings.csv": "1"})
    with pytest.raises(Refusal, match="their source"):
        write(tmp_path, {"soundings.csv": "2"}, [tmp_path / "soundings.csv"])


def test_two_runs_do_not_share_a_folder(tmp_path):
    with drafting(tmp_path), pytest.raises(Refusal, match="being written"):
        write(tmp_path, {})
