"""Methods: the catalogue, a method's page and its editor."""
