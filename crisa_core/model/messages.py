"""Turns pydantic's validation errors into one plain sentence."""

import reprlib
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from .errors import InputError

Validated = TypeVar("Validated", bound=BaseModel)

_TEMPLATES = {
    "missing": "is missing; add it",
    "extra_forbidden": "is not a known field; remove it or correct its spelling",
    "finite_number": "is {value}; give a finite number",
    "float_type": "is {value}; give a number",
    "int_type": "is {value}; give a whole number",
    "string_type": "is {value}; give text",
    "string_too_long": "is past the limit of {max_length} characters; shorten it",
    "greater_than": "is {value}; make it more than {gt:g}",
    "greater_than_equal": "is {value}; make it at least {ge:g}",
    "less_than_equal": "is {value}, past the limit of {le:g}; reduce it",
    "too_long": "has too many entries, past the limit of {max_length}; remove some",
    "too_short": "has too few entries; give at least {min_length}",
    "list_type": "is {value}; give a list",
    "tuple_type": "is {value}; give a list",
    "model_type": "is {value}; give an object with named fields",
    "model_attributes_type": "is {value}; give an object with named fields",
    "literal_error": "is {value}; use {expected}",
    "union_tag_invalid": "has the unknown kind {tag!r:.40}; use one of {expected_tags}",
    "union_tag_not_found": 'has no "kind"; add one',
    "value_error": "{error}",
}


def _describe(error: ValidationError, field: str) -> str:
    """The first fault, as 'field: what is wrong; how to mend it'."""
    faults = error.errors()
    # A misspelt field is also a missing one, and the misspelling is the better clue.
    fault = next((each for each in faults if each["type"] == "extra_forbidden"), faults[0])
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part:.60}" for part in fault["loc"])
    path = (field + path).lstrip(".")
    shown = "empty" if fault["input"] is None else reprlib.repr(fault["input"])[:40]
    template = _TEMPLATES.get(fault["type"], "is not valid: {message}")
    text = template.format(value=shown, message=fault["msg"], **fault.get("ctx", {}))
    return " ".join(f"{path} {text}.".split())


def validated(model: type[Validated], data: object, field: str = "") -> Validated:
    """Check JSON values against a model. `field` is where they stand in their file. Raises InputError."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(_describe(error, field)) from None
