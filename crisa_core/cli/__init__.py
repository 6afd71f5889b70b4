"""The `crisa` command."""

import sys
from collections.abc import Sequence

from ..model import AmbiguousInput, InputError, SolverError
from .arguments import build_parser
from .commands import MISSES
from .inputs import flag

_BAD_INPUT, _BROKEN_PIPE = 2, 141


def main(argv: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # some Windows code pages have no λ
    try:
        arguments = build_parser().parse_args(argv)
        return int(arguments.run(arguments))
    except AmbiguousInput as error:
        message, status = f"{error.doubt}; choose with {flag(error.option)} {error.listed('|')}.", _BAD_INPUT
    except InputError as error:
        message, status = str(error), _BAD_INPUT
    except BrokenPipeError:
        return _BROKEN_PIPE  # as in `crisa check ... | head`
    except OSError as error:
        message, status = (
            f"Cannot write {error.filename or 'the output'}: {error.strerror}; choose another place.",
            _BAD_INPUT,
        )
    except MemoryError:
        message, status = "The job is too large for this machine's memory; use a smaller layout.", _BAD_INPUT
    except SolverError as error:
        message, status = str(error), MISSES
    except KeyboardInterrupt:
        message, status = "Stopped before there was a result.", MISSES
    print(f"crisa: {message}", file=sys.stderr)
    return status
