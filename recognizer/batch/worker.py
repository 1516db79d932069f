"""The main program of a worker process: work items in on stdin, answers out on stdout."""

import os
import pickle
import sys
from contextlib import suppress

from recognizer.batch.errors import WorkerError
from recognizer.startup import start_engine


def main() -> None:
    """Answer work items until the caller closes the pipe."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not spoil an answer
    start_engine()
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError), answers:  # the caller left
        while True:
            new_task, item = pickle.load(sys.stdin.buffer)
            if new_task:
                packed = new_task
            try:
                answer = packed.run(item)
            except WorkerError as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()


if __name__ == "__main__":
    main()
