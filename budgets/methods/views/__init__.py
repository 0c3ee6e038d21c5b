"""The list of methods, a method's page, and its editor."""
