"""The names that `sigma1.relay` exports, and that we keep for good."""

from sigma1.relay.channels import assign_channels

__all__ = ["assign_channels"]
