"""`compare_many`: any number of samples → a table of comparisons, with false alarms controlled."""
