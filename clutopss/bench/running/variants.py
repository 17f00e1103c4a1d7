"""Our own solver with some settings, as one of a batch's solvers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from clutopss.methods.table import find_method, why_no_effect
from clutopss.model.errors import InputError
from clutopss.runtime.options import ALL_OPERATORS, Options
from clutopss.search.operators.table import checked_operators
from clutopss.search.operators.user_files import FileOperator

MOST_VARIANTS = 1000


@dataclass(frozen=True)
class Variant:
    """One of our methods, with the command's flags for its settings.

    `sources` are the files of the user's own operators, so that an edit there repeats the runs.
    """

    method: str
    flags: tuple[str, ...] = ()
    sources: tuple[bytes, ...] = ()


def variants_of(
    method_names: Sequence[str],
    operators: Sequence[str],
    values: Mapping[str, Sequence[object]],
    backend: str,
) -> dict[str, Variant]:
    """Return every combination of the settings, named by what sets it apart.

    Only the method auto has such settings. A list of operators is combined only with the values of
    those parameters that have an effect on it.
    """
    if (values or operators) and "auto" not in method_names:
        raise InputError("--set, --parameters and --operators are for the method auto")
    if max(len(operators), 1) * math.prod(map(len, values.values())) > MOST_VARIANTS:
        raise InputError(f"the settings have more than {MOST_VARIANTS:,} combinations")
    lists = dict.fromkeys(map(checked_operators, operators or [ALL_OPERATORS]))
    variants = {}
    for method in method_names:
        if find_method(method).name != "auto":
            variants[method] = Variant(method)
            continue
        for chosen in lists:
            own = [item for item in chosen if isinstance(item, FileOperator)]
            text = ",".join(
                item.text if isinstance(item, FileOperator) else str(item) for item in chosen
            )
            # A run takes place in another folder, so it needs their whole paths.
            listed = ",".join(map(str, chosen))
            options = Options(backend=backend, operators=chosen)
            useful = {n: v for n, v in values.items() if not why_no_effect(n, options)}
            for combination in product(*useful.values()):
                settings = [f"{name}={value}" for name, value in zip(useful, combination)]
                varied = [s for s, choices in zip(settings, useful.values()) if len(choices) > 1]
                flags = [f"--operators={listed}"] * bool(operators) + [
                    f"--set={s}" for s in settings
                ]
                name = " ".join([text] * (len(lists) > 1) + varied)
                variants[name or method] = Variant(
                    method, tuple(flags), tuple(item.path.read_bytes() for item in own)
                )
    return variants
