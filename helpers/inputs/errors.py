"""The error raised for anything that a user can put right."""


class InputError(ValueError):
    """A parameter or table is wrong. The message names the cause and the remedy."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback, which would only bury the message.
        return [f"InputError: {self}"]
