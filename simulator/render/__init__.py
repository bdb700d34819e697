"""Figures and animations, drawn from run files and cases."""
