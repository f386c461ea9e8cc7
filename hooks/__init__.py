"""Verdicts: the pre-commit check, the CI gate and the baseline."""
