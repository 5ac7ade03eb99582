"""`wherry motor-test`."""

import signal
from contextlib import closing, suppress
from functools import partial
from typing import Annotated

import typer

from onboard.cli.options import ConfigOption, examples

commands = typer.Typer()

# Any other signal that ends or freezes the process is left to the guard.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP)


@commands.command(epilog=examples("wherry motor-test left --throttle 0.3"))
def motor_test(
    output: Annotated[
        str, typer.Argument(metavar="OUTPUT", help="left or right; throttle or rudder; or a sampler's name.")
    ],
    throttle: Annotated[
        float | None, typer.Option(metavar="SHARE", help="From -1 to 1; below 0 is astern, or to port. [default: 0.2]")
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option("--seconds", metavar="SECONDS", help="How long, up to 10. [default: 2, or a sampler's own]"),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Run one output briefly, to see which way it goes. Stop the service first."""
    from drivers import LinuxHardware
    from onboard.config.settings import load_settings
    from onboard.daemon.guard_link import GuardLink
    from onboard.fitting.devices import exclusive_access
    from onboard.fitting.hangup import signal_hangup
    from onboard.fitting.motor_test import MotorTest, OutputTest, SamplerTest

    settings = load_settings(config)
    demand = min(0.2, settings.boat.max_throttle) if throttle is None else throttle
    if output in settings.all_samplers and output not in settings.pwm.outputs:
        test: OutputTest = SamplerTest(settings, output, seconds)
    else:
        test = MotorTest(settings, output.lower(), demand, 2.0 if seconds is None else seconds)
    for stop_signal in _STOP_SIGNALS:
        signal.signal(stop_signal, lambda *_: test.interrupt())
    signal_hangup()
    with exclusive_access(settings, config) as store, closing(GuardLink(settings)) as guard:
        # Save the outputs, or a service that fails to start would send the old stop pulses, which may be wrong.
        with suppress(OSError):
            store.outputs.save(settings.pwm)
        pulses = test.run(LinuxHardware(), guard, partial(print, flush=True))
    print(test.outcome(pulses))
