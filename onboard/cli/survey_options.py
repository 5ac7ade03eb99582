"""The options of a survey, and laying it out."""

import dataclasses
import functools
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.errors import Refusal

if TYPE_CHECKING:
    from planner import Fence, LatLon, Mission, PlanOptions
    from planner.water.patterns import Patterns

SurveyFile = Annotated[
    str | None,
    typer.Option("--survey", metavar="AREA", help="Survey the polygon in this file, with the patterns below."),
]
SurveyLayer = Annotated[
    str | None,
    typer.Option("--survey-layer", metavar="NAME", help="The survey's layer, if the fence is in its file too."),
]
Spacing = Annotated[float | None, typer.Option("--spacing", metavar="METRES", help="Parallel lanes, this far apart.")]
Angles = Annotated[
    list[float] | None,
    typer.Option(
        "--angle", metavar="DEG", help="The lanes' bearing, else that of least sailing. Repeat it for a grid."
    ),
]
CrossLines = Annotated[
    bool, typer.Option("--cross-lines", help="Add lines square to the lanes, up to ten spacings apart.")
]
CrossSpacing = Annotated[
    float | None, typer.Option("--cross-spacing", metavar="METRES", help="Add cross lines this far apart.")
]
CrossCount = Annotated[int | None, typer.Option("--cross-count", metavar="N", help="Add this many cross lines.")]
Sections = Annotated[
    float | None, typer.Option("--sections", metavar="METRES", help="Sections across a river, this far apart.")
]
CentreLine = Annotated[
    str | None,
    typer.Option("--centre-line", metavar="FILE", help="The line that sections are square to. Else it is found."),
]
ShoreDistances = Annotated[
    list[float] | None,
    typer.Option("--shore", metavar="METRES", help="A run along the shore, this far out. May be repeated."),
]
RunIn = Annotated[
    float | None, typer.Option("--run-in", metavar="METRES", help="Be in line this far before each lane, given room.")
]


@dataclasses.dataclass(frozen=True, kw_only=True)
class SurveyOptions:
    """What the user typed about a survey."""

    survey: SurveyFile = None
    survey_layer: SurveyLayer = None
    spacing: Spacing = None
    angles: Angles = None
    cross_lines: CrossLines = False
    cross_spacing: CrossSpacing = None
    cross_count: CrossCount = None
    sections: Sections = None
    centre_line: CentreLine = None
    shore: ShoreDistances = None
    run_in: RunIn = None

    def check_survey(self) -> None:
        """Refuses what can be refused without reading a file."""
        if self.survey is None:
            for field in dataclasses.fields(SurveyOptions):
                if getattr(self, field.name) is not field.default:
                    option = "angle" if field.name == "angles" else field.name.replace("_", "-")
                    raise Refusal(f"Options such as --{option} are for a survey. Give its area with --survey AREA.")
        elif self.centre_line is not None and self.sections is None:
            raise Refusal("--centre-line is for sections. Give the distance between them with --sections METRES.")
        elif self.spacing is None and self.sections is None and not self.shore:
            raise Refusal(
                "A survey needs the distance between its lanes. Give --spacing METRES, or else --sections or --shore."
            )
        else:
            self._patterns()

    def lay_out(
        self,
        mission: "Mission",
        area: "Fence",
        options: "PlanOptions",
        crs: str | None,
        find_boat: "Callable[[], LatLon | None]",
        find_margin: "Callable[[Mission], float | None]",
    ) -> "Mission":
        """Adds the survey lanes. Their order is never changed later, so it is chosen for where the boat will start."""
        from msgspec.structs import replace

        from planner import MissionError
        from planner.mission import DEFAULT_MARGIN
        from planner.water.survey import with_widest_survey

        patterns = self._patterns(() if self.centre_line is None else _read_centre_line(self.centre_line, crs))
        margins = [DEFAULT_MARGIN if options.margin is None else options.margin]
        if options.margin is None and (needed := find_margin(mission)):
            from onboard.missions.margin import smaller_margins

            margins = smaller_margins(needed)
        survey = functools.partial(with_widest_survey, mission, area, patterns, margins=margins)
        if options.start is None and (boat := find_boat()):
            with suppress(MissionError):  # the boat may not be at the water yet
                return survey(replace(options, start=boat))
        return survey(options)

    def _patterns(self, centre_line: "tuple[LatLon, ...]" = ()) -> "Patterns":
        from planner.water.patterns import Patterns

        return Patterns(
            spacing=self.spacing,
            angles=tuple(self.angles or ()),
            cross_lines=self.cross_lines,
            cross_spacing=self.cross_spacing,
            cross_count=self.cross_count,
            sections=self.sections,
            centre_line=centre_line,
            shore=tuple(self.shore or ()),
            run_in=self.run_in or 0.0,
        )


def _read_centre_line(path: str, crs: str | None) -> "tuple[LatLon, ...]":
    from planner import MissionError
    from planner.formats.reading import parse_mission
    from planner.formats.source import Source

    try:
        line = parse_mission(Source.load(path), crs=crs, keep_order=True)
    except MissionError as error:
        raise Refusal(f"--centre-line needs a line, or a table of points along it. {error}") from None
    positions = tuple(point.position for point in line.waypoints)
    if len(set(positions)) < 2:
        raise Refusal(f"The centre line in {path} has only one point. Draw a line along the river.")
    return positions
