"""What every part needs: errors, array types, safe writing, signals and the version."""
