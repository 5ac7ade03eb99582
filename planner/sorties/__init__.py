"""Splits stations and lanes into the fewest and shortest round trips that each fit a range or a battery."""

from planner.sorties.job import Budget, Piece, Sortie, SortiePlan, Task
from planner.sorties.solve import plan_sorties

__all__ = ["Budget", "Piece", "Sortie", "SortiePlan", "Task", "plan_sorties"]
