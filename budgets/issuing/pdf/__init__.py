"""The layout of a test report."""
