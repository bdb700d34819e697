"""`metalpad.api.calibration` imports the collector of errors by this name."""

from simulator.case.errors import Errors

Problems = Errors
