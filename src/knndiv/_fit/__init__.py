"""Pooled rows → held-out log density ratios, by cross-fitting and stacking."""
