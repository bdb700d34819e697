"""Present a run as one xarray Dataset."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from simulator.storage.layout import Variable
from simulator.support.extras import optional

if TYPE_CHECKING:
    import xarray

Named = Iterable[tuple[str, Variable]]


def to_dataset(root: Named, series: Named, attributes: Mapping[str, Any]) -> "xarray.Dataset":
    """Put frames and series into one Dataset, renaming the series' time so that both fit."""
    module = optional("xarray", "to_xarray()")
    variables = {}
    for group, renamed in ((root, {}), (series, {"time": "series_time"})):
        for name, each in group:
            dimensions = [renamed.get(dimension, dimension) for dimension in each.dimensions]
            labels = {"units": each.units, "long_name": each.long_name}
            variables[renamed.get(name, name)] = dimensions, each.values, labels
    return module.Dataset(variables, attrs=dict(attributes))
