"""Tables of many samples, for the study of `compare_many`."""
