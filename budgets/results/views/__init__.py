"""The pages that show results: a budget, a sample, an analyte, and their lists."""
