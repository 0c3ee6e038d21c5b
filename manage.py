#!/usr/bin/env python
"""The `labunc` command, for a checkout."""

import sys

from labunc.cli import main

if __name__ == "__main__":
    sys.exit(main())
