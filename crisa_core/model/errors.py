"""The ways in which work ends without a result."""

from collections.abc import Mapping
from typing import Any, Literal, Self

_MOST_LISTED = 8

# What a program may act on. A refusal with no code is only to be read.
Code = Literal["", "not-a-number", "needs-free-positions", "needs-embedded"]


class InputError(ValueError):
    """The input is wrong. The message is one sentence that names the field and the mend.

    Examples
    --------
    >>> crisa.preset("earth").replace(aperture_radius_wl=500)
    Traceback (most recent call last):
    crisa_core.model.errors.InputError: aperture_radius_wl is 500 λ, past the limit of 200 λ; reduce it.
    """

    field: str = ""  # its path in the design file, or the name of an option; empty if no one field is at fault
    code: Code = ""
    value: str = ""  # what was given, where the code needs it

    @classmethod
    def of(cls, field: str, complaint: str, code: Code = "", value: str = "") -> Self:
        """A refusal of one field. Its sentence is the field's name and then the complaint."""
        error = cls(f"{field} {complaint}".strip())
        error.field = field
        error.code = code
        error.value = value
        return error

    def to_dict(self) -> dict[str, Any]:
        """All that a page needs to act on it, so that nothing depends on the sentence."""
        return {"field": self.field, "code": self.code, "value": self.value}


class SolverError(RuntimeError):
    """A numerical solver gave up. This says nothing about whether the mask can be met.

    Examples
    --------
    >>> try:
    ...     feasible = crisa.best_source(crisa.preset("earth")).feasible
    ... except crisa.SolverError:
    ...     feasible = None  # not known, which is not the same as False
    >>> feasible
    True
    """


class AmbiguousInput(InputError):
    """A file can be read in more than one way. Setting `option` to a key of `choices` settles it."""

    def __init__(self, doubt: str, option: str, choices: Mapping[str, str]) -> None:
        self.doubt = doubt
        self.option = option
        self.choices = dict(choices)
        super().__init__(f"{doubt}; say so in the file, or set {option} to {self.listed(' or ')}.")

    def listed(self, joint: str) -> str:
        """The choices, cut short if they are many. One that is a bare number has its meaning beside it."""
        shown = [
            f"{key} ({text:.30})" if key.isdigit() and key not in text.split() else key
            for key, text in self.choices.items()
        ]
        return joint.join(shown if len(shown) <= _MOST_LISTED else [*shown[: _MOST_LISTED - 2], "…", shown[-1]])
