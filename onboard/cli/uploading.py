"""Hands the daemon a mission that has been read, here or on a laptop."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

import msgspec

from onboard.cli.format_plan import describe, describe_time, plan_document, water_of
from onboard.cli.planning import warn
from onboard.cli.printing import print_json
from onboard.cli.upload_call_off import call_off_if_interrupted, call_off_upload
from onboard.config.settings import load_settings
from onboard.errors import Refusal
from onboard.fitting.hangup import signal_hangup
from onboard.ipc.client import Client
from onboard.missions.voyages import out_of_reach, voyage_of
from planner import Mission, Plan, PlanOptions
from planner.progress import stage


def upload_mission(mission: Mission, options: PlanOptions, config: Path | None, as_json: bool) -> None:
    ticket = uuid.uuid4().hex
    with call_off_if_interrupted(lambda: call_off_upload(config, ticket)):
        if "SSH_CONNECTION" in os.environ:  # with no terminal, its end sends no signal
            signal_hangup()
        send_mission(mission, options, config, as_json, ticket)


def send_mission(mission: Mission, options: PlanOptions, config: Path | None, as_json: bool, ticket: str) -> None:
    with Client(config) as client, stage("Planning on the boat"):
        armed = client.status().armed
        result = client.ask("upload", patient=True, mission=mission, options=options, ticket=ticket)
    plan, speed = msgspec.convert(result["plan"], Plan), result["cruise_speed"]
    warnings = list(plan.warnings)
    with suppress(Refusal):  # the configuration file may have become invalid since the daemon read it
        if reason := out_of_reach(voyage_of(mission, options, plan), load_settings(config).limits):
            warnings.append(f"The boat will not start from here. {reason}")
    warn(warnings)
    water = water_of(mission.fence, plan)
    if as_json:
        print_json(plan_document(plan, speed, [*mission.warnings, *warnings], water))
    else:
        when = "The boat carries on as it was, until `wherry start`." if armed else "`wherry start` sails it."
        print(describe(plan, water), describe_time(plan, speed), f"Stored. {when}", sep="\n")
