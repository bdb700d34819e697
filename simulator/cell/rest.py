"""A cell without a base flow has a steady state that needs no solver."""

import numpy as np

from simulator.cell.model import Model
from simulator.cell.steady import FIGURES, Steady


def at_rest(model: Model, nx: int, ny: int) -> Steady:
    """Return the state with flat interfaces, no flow, and a current that goes straight down."""
    x, y = (np.arange(nx) + 0.5) / nx * model.length, (np.arange(ny) + 0.5) / ny * model.width
    zero = np.where(model.outline.distance(x, y[:, None]) > 0, np.nan, 0.0)
    names = ["current_x", "current_y"]
    names += [f"{name}{top}" for name in ("eta", "potential") for top in model.suffixes]
    names += [f"{part}_{layer}" for part in "uv" for layer in model.names]
    fields = {name: zero.copy() for name in names}
    fields["floor"] = zero - model.metal.depth
    fields["lid"] = zero + sum(layer.depth for layer in model.layers[1:])
    errors = dict.fromkeys(FIGURES, 0.0)
    figures = errors | {"voltage": 1 + model.anodes.resistance}
    shares = _anode_shares(model)
    return Steady(fields, figures, shares, np.ones(shares.shape), errors)


def _anode_shares(model: Model) -> np.ndarray:
    """Return the share of the cell's area that lies under each anode's footprint."""
    # Gauss's rule converges slowly across a sharp edge, so that is spread over a few points.
    anodes, electrodes = (
        model.anodes,
        model.electrodes.averaged(model.length / 50, model.width / 50),
    )
    if model.outline.is_rectangle:
        return np.full((anodes.rows, anodes.columns), 1 / (anodes.rows * anodes.columns))
    x, y, weights = model.outline.quadrature(192)
    return (electrodes.rows(y) * weights) @ electrodes.columns(x).T
