"""Parameters, tables and distributions, checked on the way in."""
