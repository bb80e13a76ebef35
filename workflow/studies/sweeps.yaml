# Target: sweeps. There are none until your config adds one, as docs/benchmark.md shows.
sweeps: {}
