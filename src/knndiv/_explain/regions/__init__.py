"""Regions of the table, each a short rule, in which one sample has more of its rows."""
