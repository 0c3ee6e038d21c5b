"""Form parts that several features use."""
