"""Checks of the options that `clmz` and `clmz-plain` share."""

import numbers
from collections.abc import Mapping
from typing import Any, Literal

from solvers.errors import InputError

ColourCoding = bool | Literal["always"]


def with_defaults(
    solver: str, given: Mapping[str, Any], defaults: Mapping[str, Any]
) -> dict[str, Any]:
    for name in given.keys() - defaults.keys():
        raise InputError(f"{solver} has no option {name!r}; its options are {', '.join(defaults)}")
    return {**defaults, **given}


def check_shared(options: Mapping[str, Any], switches: tuple[str, ...]) -> None:
    """These switches, `colour_coding` and `failure_probability`."""
    for name in switches:
        if not isinstance(options[name], bool):
            raise InputError(f"{name} must be true or false, not {options[name]!r}")
    colour_coding, risk = options["colour_coding"], options["failure_probability"]
    if not isinstance(colour_coding, bool) and colour_coding != "always":
        raise InputError(f"colour_coding must be true, false or 'always', not {colour_coding!r}")
    if not (isinstance(risk, numbers.Real) and 0 < float(risk) < 1):
        raise InputError(f"failure_probability must be between 0 and 1, not {risk!r}")
