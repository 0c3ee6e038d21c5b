"""Methods: their list, a method's page and its editor."""
