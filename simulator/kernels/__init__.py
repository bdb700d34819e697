"""This package lays fields out in memory, and compiles and runs the loops over them."""
