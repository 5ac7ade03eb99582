"""The HTML that the voyage report and the results share."""

from collections.abc import Iterable
from importlib import resources

from onboard.logs.report.drawing import text
from onboard.logs.report.figures import Figure

_MOST_ROWS = 1000


def document(title: str, body: str, more_style: str = "") -> str:
    """A page that can load nothing and run nothing."""
    style = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>{text(title)}</title>
<style>{style}{more_style}</style>
</head>
<body>
{body}</body>
</html>
"""


def figure_list(figures: Iterable[Figure]) -> str:
    return f'<dl class="figures">{"".join(map(_figure, figures))}</dl>'


def section(title: str, content: str) -> str:
    return f"<section><h2>{title}</h2>{content}</section>" if content else ""


def _figure(figure: Figure) -> str:
    style = ' class="alarming"' if figure.alarming else ""
    return f"<div{style}><dt>{figure.name}</dt><dd><b>{figure.value}</b>{text(figure.remark)}</dd></div>"


def html_table(style: str, columns: list[tuple[str, list[str]]], alarming: list[bool], remedy: str) -> str:
    """A table without its empty columns. If it is too long, the rows that are not alarming are left out first."""
    columns = [(heading, cells) for heading, cells in columns if any(cells)]
    if not columns:
        return ""
    shown = sorted(sorted(range(len(alarming)), key=lambda row: not alarming[row])[:_MOST_ROWS])
    rows = "".join(
        ('<tr class="alarming">' if alarming[row] else "<tr>")
        + "".join(f"<td>{text(cells[row])}</td>" for _, cells in columns)
        + "</tr>\n"
        for row in shown
    )
    headings = "".join(f"<th>{text(heading)}</th>" for heading, _ in columns)
    more = len(alarming) - len(shown)
    note = f'<p class="note">And {more:,} more: {remedy}.</p>' if more else ""
    return f'<table class="{style}"><thead><tr>{headings}</tr></thead><tbody>{rows}</tbody></table>{note}'
