from types import SimpleNamespace

from drivers import DeviceError
from onboard.daemon.background_motors import BackgroundMotors
from tests.onboard.daemon.rig import eventually


def test_a_bug_in_the_driver_is_reported_and_a_stop_is_still_written():
    written = []
    motors = BackgroundMotors(SimpleNamespace(write=lambda new, _: written.append(1 / (1 - new["left"])), close=list))

    def failure(demand):
        try:
            motors.write({"left": demand}, {})
        except DeviceError as error:
            return str(error)
        return ""

    eventually(lambda: "ZeroDivisionError" in failure(1.0))
    eventually(lambda: not failure(0.0))
    motors.close()
    assert written
