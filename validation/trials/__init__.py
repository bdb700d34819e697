"""Runs that are made to be measured."""
