"""The ``gpufatigue`` command. Exit codes: 0 done, 1 no pass under ``--fail-above``, or a failed check, 2 bad input."""

import gc
import sys
import warnings
from collections.abc import Sequence

from ..errors import FatigueWarning, InputError
from .arguments import parser
from .dispatch import dispatch

BAD_INPUT = 2
INTERRUPTED = 130  # as a shell reports SIGINT
BROKEN_PIPE = 141  # and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = parser().parse_args(words)
    try:
        with warnings.catch_warnings(action="ignore", category=FatigueWarning):  # they are printed with the result
            return dispatch(arguments, words)
    except InputError as error:
        print(f"gpufatigue: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        return BROKEN_PIPE
    except OSError as error:
        print(f"gpufatigue: error: {error}. Check the path, its permissions and the free space.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("gpufatigue: interrupted. The same command goes on from the finished nodes.", file=sys.stderr)
        return INTERRUPTED


def console() -> int:
    """As a process of its own: collecting garbage among the libraries' objects would be a quarter of a short run."""
    gc.set_threshold(200_000)
    code = main()
    gc.freeze()
    return code
