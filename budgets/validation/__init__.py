"""A method's validation studies and control charts."""
