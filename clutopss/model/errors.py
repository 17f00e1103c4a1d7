"""The errors a caller can act on."""


class InputError(ValueError):
    """A file, an instance or an option is wrong; the message says where and why."""


class PartError(InputError):
    """One part of an instance is wrong. Readers turn `part` and `index` into a line number."""

    def __init__(self, message: str, part: str = "", index: int | None = None) -> None:
        super().__init__(message)
        self.part = part
        self.index, self.has_index = index or 0, index is not None


class NoSolutionError(Exception):
    """There is no solution, or none was found in the time; the message says which."""


class InputErrors(InputError):
    """Several faults of one input, a line each."""

    def __init__(self, messages: list[str]) -> None:
        super().__init__("\n".join(messages))
        self.messages = messages
