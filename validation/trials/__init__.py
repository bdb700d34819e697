"""Trials are runs that are made to be measured."""
