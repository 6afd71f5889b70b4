"""The ways in which work ends without a result."""

from collections.abc import Mapping


class InputError(ValueError):
    """The input is wrong. The message is one sentence that names the field and the mend."""


class SolverError(RuntimeError):
    """A numerical solver gave up. This says nothing about whether the mask can be met."""


class AmbiguousInput(InputError):
    """A file can be read in more than one way. Setting `option` to a key of `choices` settles it."""

    def __init__(self, doubt: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(f"{doubt}; say so in the file, or set {option} to {' or '.join(choices)}.")
        self.doubt, self.option, self.choices = doubt, option, dict(choices)
