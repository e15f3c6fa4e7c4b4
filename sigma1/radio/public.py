"""The names that `sigma1.radio` exports, and that we keep for good."""

from sigma1.radio.coverage import predict_coverage
from sigma1.radio.diffraction import diffraction_loss
from sigma1.radio.link import plan_link
from sigma1.radio.profile import path_profile
from sigma1.radio.viewshed import find_viewshed

__all__ = ["diffraction_loss", "find_viewshed", "path_profile", "plan_link", "predict_coverage"]
