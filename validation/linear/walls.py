"""The name by which the docs know `closed_forms.walls`."""

from validation.linear.closed_forms.walls import (
    channel_beta,
    channel_branches,
    channel_threshold,
    reflection,
    wall_mode,
)

__all__ = ["channel_beta", "channel_branches", "channel_threshold", "reflection", "wall_mode"]
