"""Route planning: reads missions, orders their waypoints, and routes the legs round land."""

from planner.errors import MissionError
from planner.formats import read_fence, read_mission, write_plan
from planner.mission import Circle, Fence, LatLon, Mission, Plan, PlanOptions, Polygon, Sampling, Survey, Waypoint
from planner.route import plan_route
from planner.tsp.solve import Tour, solve_matrix, solve_points

__all__ = [
    "Circle",
    "Fence",
    "LatLon",
    "Mission",
    "MissionError",
    "Plan",
    "PlanOptions",
    "Polygon",
    "Sampling",
    "Survey",
    "Tour",
    "Waypoint",
    "plan_route",
    "read_fence",
    "read_mission",
    "solve_matrix",
    "solve_points",
    "write_plan",
]
