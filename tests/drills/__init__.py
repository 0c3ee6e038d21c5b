"""Faults done to real servers. `make drills` runs them, and docs/faults.md has the results."""
