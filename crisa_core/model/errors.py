"""The two ways in which work ends without a result."""


class InputError(ValueError):
    """The input is wrong. The message is one sentence that names the field and the mend."""


class SolverError(RuntimeError):
    """A numerical solver gave up. This says nothing about whether the mask can be met."""
