"""What a parameter of the search is. Each is defined beside the code that it steers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from clutopss.model import arguments
from clutopss.model.errors import InputError

Number = TypeVar("Number", int, float)
Values = Mapping[str, float]
"""The values that a user has set, by the parameter's name."""


@dataclass(frozen=True)
class Parameter(Generic[Number]):
    """A number that a user can set. One whose default is an int takes whole numbers only.

    None depends on an instance's units.
    """

    name: str
    default: Number
    lowest: float
    highest: float
    meaning: str

    def value_in(self, values: Values) -> Number:
        """Return the user's value if there is one, and else the default."""
        return type(self.default)(values.get(self.name, self.default))

    def checked(self, given: object) -> Number:
        """Return a user's value as a number, or raise InputError."""
        value, is_whole = arguments.number(given, self.name), isinstance(self.default, int)
        in_range = self.lowest <= value <= self.highest
        if isinstance(given, bool) or not in_range or (is_whole and value % 1):
            raise InputError(
                f"{self.name} must be {'a whole number' if is_whole else 'a number'} from "
                f"{self.lowest:g} to {self.highest:g}, not {given}"
            )
        return type(self.default)(value)


def weight_parameter(operator: str, default: float) -> Parameter[float]:
    """Return the parameter for an operator's share of the time."""
    meaning = f"{operator}'s part of the time before it has earned any"
    return Parameter(f"{operator}_weight", default, 0.01, 100, meaning)
