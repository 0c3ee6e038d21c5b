"""The list of methods, the page of one, its editor, and the calculator that needs none."""
