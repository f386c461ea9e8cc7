"""Reliability growth models, and the means to fit them. Each file in `models/` is one family."""

from estimators.growth.curve import Curve, FiniteCurve
from estimators.growth.fitting import Fit, Method, Status, fit_model
from estimators.growth.model import Axis, Model, Options, Shape
from estimators.growth.registry import model_names
from estimators.growth.shares import exposure

__all__ = [
    "Axis",
    "Curve",
    "FiniteCurve",
    "Fit",
    "Method",
    "Model",
    "Options",
    "Shape",
    "Status",
    "exposure",
    "fit_model",
    "model_names",
]
