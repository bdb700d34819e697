"""Pictures of the linear theory."""
