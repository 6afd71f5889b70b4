"""The `crisa` command."""

import sys
from collections.abc import Sequence

from ..model import AmbiguousInput, InputError, SolverError
from .arguments import build_parser
from .commands import MISSES
from .inputs import flag

_BAD_INPUT = 2
_BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command, by default the process's own, and gives its exit status."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # some Windows code pages have no λ
    try:
        arguments = build_parser().parse_args(argv)
        return int(arguments.run(arguments))
    except AmbiguousInput as error:
        message = f"{error.doubt}; choose with {flag(error.option)} {error.listed('|')}."
        status = _BAD_INPUT
    except InputError as error:
        message = str(error)
        status = _BAD_INPUT
    except BrokenPipeError:
        return _BROKEN_PIPE  # as in `crisa check ... | head`
    except OSError as error:
        message = f"Cannot write {error.filename or 'the output'}: {error.strerror}; choose another place."
        status = _BAD_INPUT
    except MemoryError:
        message = "The job is too large for this machine's memory; use a smaller layout."
        status = _BAD_INPUT
    except SolverError as error:
        message = str(error)
        status = MISSES
    except KeyboardInterrupt:
        message = "Stopped before there was a result."
        status = MISSES
    print(f"crisa: {message}", file=sys.stderr)
    return status
