"""Methods, runs, samples and the budgets assembled from them."""
