"""The table of comparisons in the terminal, as JSON, and as a page."""
