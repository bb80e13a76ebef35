"""From tables to two numeric samples, with an account of every row and column."""
