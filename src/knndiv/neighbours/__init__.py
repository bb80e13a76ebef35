"""Exact Euclidean nearest neighbours, on one thread."""

from knndiv.neighbours.index import NeighbourIndex, nearest

__all__ = ["NeighbourIndex", "nearest"]
