"""Divergences between two samples."""
