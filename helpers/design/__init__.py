"""The design of a single survey."""
