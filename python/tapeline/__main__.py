"""The `tapeline` command, and `python -m tapeline`."""

import os
import signal
import sys

from tapeline._native import run_command


def main() -> int:
    """Sets the process up as the native command finds it, runs that, and gives the exit code."""
    # Python's handler would only note Ctrl-C, for when the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # An output file must not take the number of a closed standard stream, and get its messages.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    return run_command(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
