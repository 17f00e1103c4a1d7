"""The commands as Typer sees them, with help pages for people who know no Python."""

import os
import re
from typing import Any

from typer.core import TyperCommand, TyperGroup

from clutopss.model.errors import InputError


def _without_types(parameters: list[Any]) -> list[Any]:
    """Keep Typer from printing `<bool>` after a flag, and `<list[Path]>` after an argument."""
    for parameter in parameters:
        if parameter.param_type_name == "argument" or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
    return parameters


def _unwrapped(text: str | None) -> str:
    """Join the lines of each paragraph, so that they wrap at the terminal's width."""
    return re.sub(r"(?<!\n)\n(?!\n) *", " ", text or "")


class Subcommand(TyperCommand):
    """A subcommand of `clutop`."""

    def get_params(self, ctx: Any) -> list[Any]:
        """Return the arguments and the options."""
        self.help = _unwrapped(self.help)
        return _without_types(super().get_params(ctx))


class MainCommand(TyperGroup):
    """`clutop` itself, with a hint for somebody who names an instance in a subcommand's place."""

    def get_params(self, ctx: Any) -> list[Any]:
        """Return the options."""
        self.help = _unwrapped(self.help)
        return _without_types(super().get_params(ctx))

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """Find the subcommand that the first word names."""
        word = args[0]
        if word not in self.commands and (os.path.exists(word) or re.search(r"[./\\]", word)):
            raise InputError(f"{word} is no command; to solve it, type: clutop -f {word}")
        return super().resolve_command(ctx, args)
