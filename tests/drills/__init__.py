"""Faults done to real servers by `make drills`. See docs/contributing/faults.md."""
