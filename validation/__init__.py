"""What judges a run: linear theory, exact solutions and checks. Internal; see `metalpad`."""
