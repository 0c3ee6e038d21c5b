"""Every change to methods, runs, samples and budgets goes through these modules."""
