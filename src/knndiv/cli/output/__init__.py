"""The report, the JSON and the plot."""
