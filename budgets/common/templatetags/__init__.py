"""Template tags that several features use. The settings register them."""
