"""`make bench`, or `python -m benchmarks [PART ...]` with the `bench` extra and `jags`."""
