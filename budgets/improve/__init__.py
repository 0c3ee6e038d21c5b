"""Improving a budget: what-if trials, advice, and the comparison of two samples."""
