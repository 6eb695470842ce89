"""The ``gpufatigue`` command. Exit codes: 0 done, 1 past ``--fail-above`` or a failed check, 2 bad input."""

import gc
import importlib
import sys
import warnings
from collections.abc import Sequence

from ..errors import FatigueWarning, InputError
from .arguments import parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    arguments.argv = list(sys.argv[1:] if argv is None else argv)
    module, function = arguments.command.split(".")
    try:
        with warnings.catch_warnings(action="ignore", category=FatigueWarning):  # they are printed with the result
            return int(getattr(importlib.import_module(f".{module}", __package__), function)(arguments) or 0)
    except InputError as error:
        print(f"gpufatigue: error: {error}", file=sys.stderr)
    except BrokenPipeError:
        return 141
    except OSError as error:
        print(f"gpufatigue: error: {error}. Check the path, its permissions and the free space.", file=sys.stderr)
    except KeyboardInterrupt:
        print("gpufatigue: interrupted. The same command goes on from the finished nodes.", file=sys.stderr)
        return 130
    return 2


def console() -> int:
    """As a process of its own: collecting garbage among the libraries' objects would be a quarter of a short run."""
    gc.set_threshold(200_000)
    code = main()
    gc.freeze()
    return code
