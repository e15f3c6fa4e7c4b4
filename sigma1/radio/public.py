"""The names that `sigma1.radio` exports, and that we keep for good."""

from sigma1.radio.coverage import predict_coverage
from sigma1.radio.diffraction import diffraction_loss
from sigma1.radio.link_path import plan_link
from sigma1.radio.p1812 import basic_loss
from sigma1.radio.profile import path_profile
from sigma1.radio.summits import highest_ground
from sigma1.radio.viewshed import find_viewshed

__all__ = [
    "basic_loss",
    "diffraction_loss",
    "find_viewshed",
    "highest_ground",
    "path_profile",
    "plan_link",
    "predict_coverage",
]
