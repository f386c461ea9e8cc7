"""The one error that estimators raise."""


class EstimationError(ValueError):
    """Data that an estimator cannot take. The message says why, and what would do."""
