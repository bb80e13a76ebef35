"""From a mapping of tables, or one table and its labels, to named samples and their pairs."""
