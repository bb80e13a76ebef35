"""From a file, as someone saved it, to a table of named columns."""
