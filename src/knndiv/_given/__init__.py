"""Compare the other columns, given some. docs/given.md has the method, and `_fitting` joins it."""
