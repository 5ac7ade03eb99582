"""Surveys that take several batteries, each drawn from a seed and judged on the bench's own truth."""
