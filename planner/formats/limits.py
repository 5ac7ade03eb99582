"""How much a file may hold. A Raspberry Pi has little memory, and a refusal should be quick."""

from planner.errors import MissionError

MAX_BYTES = 50_000_000
MAX_POINTS = 100_000
MAX_FENCE_VERTICES = 200_000
MAX_DEPTH = 64
# Each of these needs far more time and memory to parse than its one or two bytes in the file suggest.
MAX_PARTS = {
    "lines": 1_000_000,
    "values": 4_000_000,
    "XML elements": 1_500_000,
    "features": 500_000,
    "lines and polygons": 30_000,
    "names and settings": 600_000,  # each 16 characters count as one more
    # In one feature or item:
    "JSON lists": 300_000,
    "JSON values": 900_000,
    "XML parts": 250_000,
}
MAX_NAME = 200
MAX_ATTRIBUTES, MAX_ATTRIBUTE = 500, 20_000  # of one feature that are read; and characters in each


def check_size(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise MissionError(f"larger than the limit of {MAX_BYTES // 10**6} MB{state}. Export only the part you need.")


def check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise MissionError(f"more than the limit of {MAX_POINTS:,} points. Split the mission, or thin its points.")


def check_fence_vertices(count: int) -> None:
    if count > MAX_FENCE_VERTICES:
        raise MissionError(f"more than the limit of {MAX_FENCE_VERTICES:,} fence vertices. Simplify the outline.")


def check_feature_vertices(count: int) -> None:
    """While a feature is decoded, when each of its rings still repeats a vertex."""
    check_fence_vertices(count * 3 // 4)


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise MissionError(f"nested deeper than the limit of {MAX_DEPTH} levels. Export it again as a flat list.")


def check_parts(count: int, parts: str) -> None:
    if count > MAX_PARTS[parts]:
        raise MissionError(
            f"more than the limit of {MAX_PARTS[parts]:,} {parts}. Export only what you need: up to {MAX_POINTS:,} "
            f"points and {MAX_FENCE_VERTICES:,} fence vertices."
        )
