"""The Bayesian update of a prior by a record of failures, through reliability growth curves."""
