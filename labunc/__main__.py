"""`python -m labunc`, for where the `labunc` script is not on the path."""

import sys

from labunc.cli import main

sys.exit(main())
