"""The forms that start a method, and one for each part of its editor."""
