"""What the map was for: path profiles, visibility and signal strength.

The report names these uses and gives no formula for them, so the methods are ours.
"""

from sigma1.radio.coverage import predict_coverage
from sigma1.radio.diffraction import diffraction_loss
from sigma1.radio.link import plan_link
from sigma1.radio.profile import path_profile
from sigma1.radio.viewshed import find_viewshed

__all__ = ["diffraction_loss", "find_viewshed", "path_profile", "plan_link", "predict_coverage"]
