"""Loading a user's operator that is named as FILE.py:FUNCTION, and saying where one has failed."""

import sys
import sysconfig
import traceback
from dataclasses import dataclass, field
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from clutopss.model.errors import InputError
from clutopss.model.names import hint


@dataclass(frozen=True)
class FileOperator:
    """A function from a user's file. `text` is how the user named it."""

    text: str = field(compare=False)
    path: Path
    function_name: str

    def __post_init__(self) -> None:
        functions = {name for name, item in vars(_module(self.path)).items() if callable(item)}
        if self.function_name not in functions:
            near = hint(self.function_name, functions)
            raise InputError(f"{self.path} has no function {self.function_name!r}{near}")

    @classmethod
    def parse(cls, text: str) -> "FileOperator":
        """Load the function that FILE.py:FUNCTION names, or raise InputError."""
        file, _, name = text.rpartition(":")
        if not file.endswith(".py"):
            raise InputError(f"name an operator of your own as FILE.py:FUNCTION, not as {text!r}")
        return cls(text, Path(file).absolute(), name)

    @property
    def function(self) -> Any:
        """The function itself."""
        return getattr(_module(self.path), self.function_name)

    def __str__(self) -> str:
        return f"{self.path}:{self.function_name}"

    def __call__(self, *given: object) -> object:
        """Call the function."""
        return self.function(*given)


@cache
def _module(path: Path) -> ModuleType:
    """Run a user's file. It can import the modules that lie beside it."""
    spec = spec_from_file_location(f"clutop_operators_{len(sys.modules)}", path)
    if not path.is_file() or not spec or not spec.loader:
        raise InputError(f"{path}: there is no such file")
    module = sys.modules[spec.name] = module_from_spec(spec)
    sys.path.append(str(path.parent))
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {path.name}: {describe_failure(error)}") from None
    return module


def describe_failure(error: BaseException) -> str:
    """Return the error, with the last line of the user's own code that it has passed."""
    places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    libraries = (
        str(Path(__file__).parents[2]),
        *map(sysconfig.get_path, ("stdlib", "purelib")),
        "<frozen",
    )
    theirs = [place for place in places if not place[0].startswith(libraries)]
    where = "".join(f"{Path(file).name}, line {line}: " for file, line in theirs[-1:])
    return f"{where}{type(error).__name__}: {error}"
