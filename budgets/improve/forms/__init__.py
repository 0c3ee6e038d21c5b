"""The forms of what-if and of the comparison."""
