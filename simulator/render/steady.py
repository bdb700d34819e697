"""Draw a cell's steady state on one page. Each panel can be drawn alone, on any axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from simulator.case import Case
from simulator.cell.steady import Steady, froude_squared, resolved
from simulator.render import panels, plan, style
from simulator.render.charts import draw_anodes, draw_vectors
from simulator.render.section import SectionView
from simulator.support.formatting import label, number, prefixed, quantity
from simulator.support.sampling import filled

LEAST_SPREAD = 0.05
"""The anodes' colour scale spans at least this share of their mean current, each way."""


def steady_page(case: Case, steady: Steady) -> Figure:
    model = case.model
    has_maps = bool(model.cathode.height or model.anodes.height)
    rows = 3 + model.has_base_flow + has_maps
    height = np.clip(4.1 / model.aspect_ratio, 1.2, 3) + 0.85
    figure = style.new_figure((11, 1.0 + rows * height), dpi=110)
    title = style.heading(case.title or "Steady state", 80)
    panels.head_page(figure, title, in_words(case, steady), panels.case_facts(case))
    axes = panels.two_columns(figure, [1] * rows)
    draw_heave(axes[0, 0], case, steady)
    draw_section(axes[0, 1], case, steady)
    draw_flow(axes[1, 0], case, steady, "metal")
    draw_flow(axes[1, 1], case, steady, "bath")
    draw_current(axes[2, 0], case, steady)
    draw_anode_currents(axes[2, 1], case, steady)
    if model.has_base_flow:
        draw_froude(axes[3, 0], case, steady)
        draw_anode_distances(axes[3, 1], case, steady)
    if has_maps:
        for place, name in zip(axes[-1], ("floor", "lid"), strict=True):
            plan.draw_electrode(place, case, name, case.scales.depth * steady.fields[name])
    return figure


def in_words(case: Case, steady: Steady) -> str:
    if not case.model.has_base_flow:
        return "The cell is flat and its current even, so its steady state is rest."
    figures = steady.figures
    heave = _text(case, figures["eta_max"] - figures["eta_min"], "depth", 2)
    speed = _text(case, figures["metal_speed_max"], "speed", 2)
    return f"The metal heaves by {heave} from trough to crest, and flows at up to {speed}."


def draw_heave(axes: Axes, case: Case, steady: Steady) -> None:
    eta = case.scales.depth * steady.fields["eta"]
    factor, unit = prefixed(np.nanmax(np.abs(eta)), case.scales.unit("depth"))
    bar = label("η", unit) if np.nanmax(np.abs(eta)) else None
    plan.draw_over_cell(axes, case, factor * eta, colorbar=bar)
    plan.AnodeMarks(axes, case).show()
    low, high = (_text(case, steady.figures[name], "depth") for name in ("eta_min", "eta_max"))
    panels.name_panel(axes, f"Heave: {low} to {high}" if low != high else "Heave: none")


def draw_section(axes: Axes, case: Case, steady: Steady) -> None:
    def heights(name: str) -> np.ndarray:
        return case.scales.depth * steady.fields[name]

    view = SectionView(axes, case, heights("floor"), heights("lid"))
    view.show([heights(f"eta{top}") for top in case.model.suffixes])
    panels.name_panel(axes, view.title)


def draw_flow(axes: Axes, case: Case, steady: Steady, layer: str = "metal") -> None:
    """Draw the flow of the "metal" or the "bath". The two share a scale."""
    scales = case.scales
    flows = {
        name: scales.speed * np.array([steady.fields[f"{part}_{name}"] for part in "uv"])
        for name in ("metal", "bath")
    }
    limit = max(np.nanmax(np.hypot(*flow)) for flow in flows.values())
    draw_vectors(axes, case, flows[layer], "speed", scales.unit("speed"), limit=limit)
    rms = steady.figures[f"{layer}_speed_rms"]
    # A bath that nothing drives is left with the solver's errors.
    moves = rms * scales.speed > 1e-4 * limit
    speed = f"{_text(case, rms, 'speed')} rms" if moves else "none"
    panels.name_panel(axes, f"Flow of the {layer}: {speed}")


def draw_current(axes: Axes, case: Case, steady: Steady) -> None:
    """Draw the metal's horizontal current, per unit width."""
    scales = case.scales
    unit = "A/m" if case.is_physical else "1"
    current = np.array([steady.fields[f"current_{axis}"] for axis in "xy"])
    current = current * scales.current / scales.length
    draw_vectors(axes, case, current, "per unit width", unit, colours="YlOrBr")
    most = np.nanmax(np.hypot(*current))
    size = f"up to {quantity(most, unit, 2)}" if most else "none"
    panels.name_panel(axes, f"Horizontal current in the metal: {size}")


def draw_anode_currents(axes: Axes, case: Case, steady: Steady) -> None:
    """Colour each anode by how far its current is from the mean of those that are in place."""
    currents = case.scales.current * steady.anode_current
    factor, unit = prefixed(np.abs(currents).max(), case.scales.unit("current"))
    shares = np.where(case.model.electrodes.conductances() > 0, steady.anode_current, np.nan)
    excess = 100 * (shares / np.nanmean(shares) - 1)
    limit = max(np.nanmax(np.abs(excess)), 100 * LEAST_SPREAD)
    scale = ScalarMappable(Normalize(-limit, limit), style.DIVERGING)
    is_out, bar = np.isnan(steady.anode_distance), "over the mean (%)"
    numbered = draw_anodes(axes, case, excess, scale, factor * currents, bar, is_out)
    panels.name_panel(axes, label("Each anode's current", unit if numbered else "1"))


def draw_anode_distances(axes: Axes, case: Case, steady: Steady) -> None:
    """Colour each anode by how far its mean ACD is from the case's. A narrow gap is red."""
    factor, unit = prefixed(case.scales.depth, case.scales.unit("depth"))
    gaps, excess = factor * case.scales.depth * steady.anode_distance, steady.anode_distance - 1
    limit = 100 * max(np.nanmax(np.abs(excess)), LEAST_SPREAD)
    scale = ScalarMappable(Normalize(-limit, limit), style.DIVERGING.reversed())
    numbered = draw_anodes(
        axes, case, 100 * excess, scale, gaps, "over nominal (%)", np.isnan(gaps)
    )
    panels.name_panel(axes, label("Each anode's mean ACD", unit if numbered else "1"))


def draw_froude(axes: Axes, case: Case, steady: Steady) -> None:
    """Map G², and ring the places where the flow is supercritical."""
    squares = filled(resolved(case.model, froude_squared(case.model, steady.fields)))
    most = steady.figures["froude_squared"]
    image = plan.draw_over_cell(axes, case, squares, colorbar="G²")
    image.set(cmap="Purples", clim=(0, max(most, 1)))
    plan.AnodeMarks(axes, case).show()
    if squares.max() > 1 and min(squares.shape) > 1:
        x, y = (case.scales.length * each for each in plan.centres_of(case, *squares.shape[::-1]))
        axes.contour(x, y, squares, [1], colors=style.RED, linewidths=1.2)
    state = "supercritical in the rings" if most > 1 else "subcritical"
    panels.name_panel(axes, f"Froude number: G² up to {number(most, 3)}, {state}")


def _text(case: Case, value: float, scale: str, digits: int = 3) -> str:
    return quantity(value * getattr(case.scales, scale), case.scales.unit(scale), digits)
