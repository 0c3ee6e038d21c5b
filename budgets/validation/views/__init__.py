"""The validation data and control charts of a method."""
