"""Runs before a frozen program's own script.

Such a program has no Python to start but itself, so for `jobs` it must turn into a worker.
"""

import sys

if sys.argv[-2:] == ["-m", "recognizer.batch.worker"]:
    from recognizer.batch.worker import main

    main()
    sys.exit()
