"""Lists the commands in `wherry --help` by what a person is doing."""

from typing import Any

from typer.core import TyperGroup

_SECTIONS = {
    "At a desk": ("plan", "sim", "study", "bench"),
    "Sailing": ("upload", "start", "pause", "resume", "home", "stop", "undo", "status", "watch", "drive"),
    "Afterwards": ("results", "log"),
    "Fitting out": ("install", "doctor", "motor-test", "calibrate", "tune", "gps", "run"),
}


class Overview(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        summaries = {name: each.get_short_help_str(200) for name, each in self.commands.items() if not each.hidden}
        placed = {name for names in _SECTIONS.values() for name in names}
        for title, names in {**_SECTIONS, "Others": tuple(sorted(summaries.keys() - placed))}.items():
            if rows := [(f"{name:<10}", summaries[name]) for name in names if name in summaries]:
                with formatter.section(title):
                    formatter.write_dl(rows)
