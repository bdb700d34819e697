"""Draw figures and animations from run files and cases."""
