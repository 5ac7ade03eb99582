"""Shapes on a grid of about 100 m, and questions to ask of the fence that they make."""

import shapely

from planner.water.chart import Chart
from planner.water.summary import summarise
from tests.planner.formats.samples import feature

ORIGIN = 47.0, 8.0


def place(x, y):
    return ORIGIN[0] + y / 1000, ORIGIN[1] + x / 1000


def box(least, most):
    """Anticlockwise, from (least, least) to (most, most)."""
    return [place(least, least), place(most, least), place(most, most), place(least, most)]


def line(*corners, **properties):
    return feature("LineString", [place(*corner)[::-1] for corner in corners], **properties)


def loop(ring, **properties):
    return feature("LineString", [corner[::-1] for corner in [*ring, ring[0]]], **properties)


def station(x, y, **properties):
    return feature("Point", place(x, y)[::-1], **properties)


def afloat(fence, *points):
    """A letter for each point, W for water and L for land. A number n stands for (n, n)."""
    positions = [place(*point) if isinstance(point, tuple) else place(point, point) for point in points]
    chart = Chart(fence, 0, positions)
    wet = shapely.intersects_xy(chart.waters.water, chart.frame.to_local_array(positions))
    return "".join("W" if each else "L" for each in wet)


def counts(fence):
    summary = summarise(fence, ORIGIN)
    return summary.waters, summary.islands
