"""The errors that a caller can act on."""


class InputError(ValueError):
    """A file, an instance or an option is wrong; the message says where and why."""


class PartError(InputError):
    """One part of an instance is wrong. A reader turns `part` and `index` into a line number.

    `part` is the name of the constructor's argument, and `index` the position within it.
    """

    def __init__(self, message: str, part: str = "", index: int | None = None) -> None:
        super().__init__(message)
        self.part, self.index = part, index


class InputErrors(InputError):
    """One input has several errors. Each of its `messages` is a line of the whole message."""

    def __init__(self, messages: list[str]) -> None:
        super().__init__("\n".join(messages))
        self.messages = messages


class NoSolutionError(Exception):
    """There is no solution, or none was found in the time; the message says which."""
