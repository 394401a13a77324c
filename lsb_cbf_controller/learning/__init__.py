"""Training, judging and certifying clearance models. Only training needs torch."""
