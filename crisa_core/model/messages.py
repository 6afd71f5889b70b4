"""Turns pydantic's validation errors into one plain sentence."""

import re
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
_LIMIT = re.compile(r"\{(gt|ge|le):g\}")


def _with_unit(template: str) -> str:
    """For a length. A value and a limit get their unit, so that a page can show them in its own."""
    if not _LIMIT.search(template):
        return template
    return _LIMIT.sub(r"\g<0> λ", template).replace("{value}", "{value} λ")


def _refusal(error: ValidationError, field: str) -> InputError:
    """The first fault, as 'field: what is wrong; how to mend it'."""
    faults = error.errors()
    # A misspelt field is also a missing one, and the misspelling is the better clue.
    fault = next((each for each in faults if each["type"] == "extra_forbidden"), faults[0])
    context = fault.get("ctx", {})
    if isinstance(own := context.get("error"), InputError):
        return own
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part:.60}" for part in fault["loc"])
    path = " ".join((field + path).lstrip(".").split())
    shown = "empty" if fault["input"] is None else reprlib.repr(fault["input"])[:40]
    template = _TEMPLATES.get(fault["type"], "is not valid: {message}")
    if path.rstrip("[]0123456789").endswith("_wl"):
        template = _with_unit(template)
    complaint = " ".join(template.format(value=shown, message=fault["msg"], **context).split()) + "."
    if fault["type"] == "float_type" and isinstance(fault["input"], str):
        return InputError.of(path, complaint, "not-a-number", fault["input"][:40])
    return InputError.of(path, complaint)


def validated(model: type[Validated], data: object, field: str = "") -> Validated:
    """Check JSON values against a model. `field` is where they stand in their file. Raises InputError."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise _refusal(error, field) from None
