"""A run as one xarray Dataset."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from simulator.support.extras import optional

if TYPE_CHECKING:
    import xarray

    from simulator.storage.reader import Run

SERIES_TIME = "series_time"


def to_dataset(run: "Run", fields: Iterable[str]) -> "xarray.Dataset":
    module = optional("xarray", "to_xarray()")

    def labelled(name: str, values: Any) -> tuple[Any, ...]:
        label = run._label(name)
        attributes = {"units": label.units, "long_name": label.long_name}
        if name not in run.series:
            return label.dimensions, values, attributes
        return [SERIES_TIME if d == "time" else d for d in label.dimensions], values, attributes

    variables = {"x": labelled("x", run.x), "y": labelled("y", run.y)}
    variables["time"] = (("time",), run.time, labelled("time", None)[2])
    for name in fields:
        variables[name] = labelled(name, run._frames_as(np.float32, name, slice(None)))
    for name in run.fixed_fields:
        variables[name] = labelled(name, run.fixed(name))
    for name, values in run.series.items():
        variables[SERIES_TIME if name == "time" else name] = labelled(name, values)
    return module.Dataset(variables, attrs=dict(run.attributes))
