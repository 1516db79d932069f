"""The `recognizer` command. Each subcommand is a thin layer over the public API."""

import gc
import os
import sys

_BAD_INPUT, _INTERRUPTED = 2, 130


def main() -> None:
    """Run the command line, importing the engine only if a command will need it."""
    # BLAS threads spin on matrices this small and gain nothing. numpy reads this on import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # until the engine has started
    try:
        from recognizer import startup
        from recognizer.cli.app import run_app

        if sys.argv[1:] and {"-h", "--help", "--version"}.isdisjoint(sys.argv):
            startup.start_engine()
            startup.announce_kernel_builds()
        else:
            gc.enable()
        run_app()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except ImportError:
        from recognizer.shadowing import shadowing_error

        if (error := shadowing_error()) is None:
            raise
        print(error, file=sys.stderr)
        sys.exit(_BAD_INPUT)
