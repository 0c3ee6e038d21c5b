"""What equipment means for results: failed checks, and the glassware of a budget."""
