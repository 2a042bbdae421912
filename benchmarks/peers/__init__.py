"""The same models in other tools, to be timed beside ours."""
