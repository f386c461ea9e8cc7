"""Bayesian model averaging of growth curves, for `fit` and `report`. Start at `model_average`."""
