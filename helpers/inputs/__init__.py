"""Read parameters, tables and distributions, and check them on the way in."""
