"""What the notebooks of surveillance-book share: inputs, models and presentation."""
