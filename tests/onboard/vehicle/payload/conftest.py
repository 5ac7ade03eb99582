import msgspec
import pytest

from onboard.bench.payload.equipment import SONDE_PORT
from onboard.bench.payload.lake_bed import LakeBed
from onboard.bench.payload.models import BatterySpec, SounderSpec
from onboard.bench.payload.virtual_instruments import VirtualInstruments
from onboard.bench.payload.virtual_payload import VirtualPayload
from onboard.bench.payload.water_quality import QUANTITIES, WaterQuality
from planner import PlanOptions
from planner.frame import LocalFrame
from planner.mission import Survey
from tests.onboard.lake import DOCK, SQUARE


@pytest.fixture
def make_sampling_day(make_day):
    """Makes boats with the bench's sonde and sounder. `sonde` is laid over that instrument's settings."""

    def make(time_constant=5.0, sonde=None, spec=None, **options):
        bed, water = LakeBed(None, LocalFrame(*DOCK)), WaterQuality(SQUARE)
        payload = VirtualPayload(
            VirtualInstruments(bed, water, spec or SounderSpec(), 0, time_constant), BatterySpec(5000.0)
        )
        instrument = {"driver": "lines", "port": SONDE_PORT, "columns": QUANTITIES, **(sonde or {})}
        return make_day(payload=payload, instruments={"sonde": instrument}, **options)

    return make


@pytest.fixture
def sampling_day(make_sampling_day):
    return make_sampling_day()


def start_lane(day, length=150, **mission):
    lane = msgspec.structs.replace(day.mission_of([(0, 10), (0, length)]), survey=Survey(1, 10.0, 0.0), **mission)
    day.commander.uploads.set_mission(lane, PlanOptions(reorder=False))
    day.commander.mission.start()


def kinds(day, *wanted):
    return [(event.kind, event.name) for event in day.events if event.kind in wanted]
