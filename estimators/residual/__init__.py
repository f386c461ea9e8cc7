"""The one estimator of the defects left. Start at `estimate`; see docs/methods.md."""
