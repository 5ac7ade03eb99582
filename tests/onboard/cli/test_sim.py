import csv
import json
from pathlib import Path

import pytest

STATIONS = "name,lat,lon\na,47.5900,11.3400\nb,47.5903,11.3400\nc,47.5903,11.3404\n"


def test_the_demo_sails_all_of_fushan_bay(wherry, tmp_path):
    result = wherry("sim", "--out", tmp_path, "--json")
    outcome = json.loads(result.stdout)
    assert (result.returncode, result.stderr) == (0, "")
    assert (round(outcome["length"], 2), outcome["reached"], outcome["faults"]) == (1000.53, 30, {})
    assert outcome["off_route_rms"] < 0.35
    assert "<svg" in Path(outcome["report"]).read_text()
    assert wherry("log", "replay", outcome["log"]).returncode == 0
    assert len(outcome["results"]["stations"]) == 30
    assert {"depth.tif", "depth-map.svg", "stations.csv", "report.html"} <= {path.name for path in tmp_path.iterdir()}


def test_it_rehearses_samples_and_an_rtk_fix(wherry, tmp_path):
    stations = "name,lat,lon,sampler,bottle\na,47.59,11.34,,\nb,47.5902,11.34,red,=A1\nc,47.5902,11.3403,blue,7\n"
    outcome = json.loads(wherry("sim", "-", "--require-fixed", "-o", tmp_path, "--json", input=stations).stdout)
    assert (outcome["samples"], outcome["faults"]) == (2, {})
    with (tmp_path / "stations.csv").open(encoding="utf-8-sig") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert [(rows[name]["sampler"], rows[name]["bottle"]) for name in "abc"] == [
        ("", ""),
        ("red", "'=A1"),
        ("blue", "7"),
    ]
    assert all(int(row["temperature_c_n"]) for row in rows.values())
    assert ",fixed," in (tmp_path / "soundings.csv").read_text()


@pytest.mark.parametrize("hull", ["heron", "paper"])
def test_tells_how_it_went_and_where_its_files_are(wherry, tmp_path, hull):
    result = wherry("sim", "-", "--hull", hull, "--out", tmp_path, input=STATIONS)
    assert result.returncode == 0
    assert all(part in result.stdout for part in ("Length", "Time", "3 of 3", "m RMS", f"{tmp_path}/voyage-0001.html"))


def test_a_single_point_is_no_voyage_but_no_error(wherry, tmp_path):
    result = wherry("sim", "-", "--out", tmp_path, "--json", input="lat,lon\n47.59,11.34\n")
    assert json.loads(result.stdout)["reached"] == 1


def test_a_voyage_that_fails_exits_with_its_fault(wherry, tmp_path):
    config = tmp_path / "boat.toml"
    config.write_text("[limits]\nmission_minutes = 0.2\n[pwm.left]\nchannel = 0\n[pwm.right]\nchannel = 1\n")
    result = wherry("sim", "-", "--config", config, "--out", tmp_path, input=STATIONS)
    assert result.returncode == 1
    assert "mission_minutes" in result.stderr


def test_an_unknown_hull_lists_the_known_ones(wherry):
    assert "otter, heron, paper" in wherry("sim", "-", "--hull", "yacht", input=STATIONS).stderr


def test_a_folder_that_cannot_be_written_is_refused_before_sailing(wherry, tmp_path):
    (tmp_path / "file").touch()
    result = wherry("sim", "-", "-o", tmp_path / "file", input=STATIONS)
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert "it is a file. Give --out another place" in result.stderr


@pytest.mark.parametrize("budget", [("--range", 150), ("--battery-wh", 7)])
def test_it_rehearses_the_sorties_of_a_job_and_merges_their_results(wherry, tmp_path, budget):
    stations = "name,lat,lon\nHome,47.59,11.34\nNorth,47.5905,11.34\nSouth,47.5895,11.34\n"
    result = wherry("sim", "-", *budget, "--hull", "heron", "--sea", "calm", "-o", tmp_path, "--json", input=stations)
    outcome = json.loads(result.stdout)
    assert (result.returncode, result.stderr, outcome["faults"]) == (0, "", {})
    assert [round(each["sailed"], -1) for each in outcome["sorties"]] == [110, 110]
    assert {each["name"]: each["status"] for each in outcome["results"]["stations"]} == dict.fromkeys(
        ("North", "South"), "reached"
    )


def test_it_leaves_a_users_own_table_of_stations_alone(wherry, tmp_path):
    (tmp_path / "stations.csv").write_text(STATIONS)
    assert wherry("sim", "stations.csv", "--out", ".", cwd=tmp_path).returncode == 0
    assert (tmp_path / "stations.csv").read_text() == STATIONS
    assert "temperature_c_mean" in (tmp_path / "results" / "stations.csv").read_text()
