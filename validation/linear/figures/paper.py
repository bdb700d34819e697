"""This project's solvers redraw the paper's computed figures, but for the threshold's."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure

from simulator.render import style
from simulator.support.formatting import as_given, fixed, number
from validation.linear.box.field import UNIFORM
from validation.linear.box.modes import METHODS
from validation.linear.perturbation import first_order_growth, lowest_pair
from validation.linear.walls import channel_beta, channel_branches, channel_threshold

CHANNEL_WAVENUMBERS = (0.1, 0.5, 1.0, 2.0)


def fastest_omega(method: str, alpha_squared: float, beta: float, nx: int, ny: int) -> complex:
    """Return ω of the fastest-growing long wave, on a fixed grid and without friction."""
    basis = METHODS[method](alpha_squared**0.5, UNIFORM, nx, ny)
    matrices = (basis.matrix(m, n, beta) for m, n in basis.families(split=True))
    values = np.concatenate([np.linalg.eigvals(matrix) for matrix in matrices])
    omega = np.sqrt(values[values.real < 150] + 0j)
    return complex(omega[omega.imag.argmax()])


def convergence() -> Figure:
    figure = style.new_figure((6, 4.2))
    axes = figure.add_subplot(xscale="log", yscale="log")
    exact, sizes = fastest_omega("chebyshev", 1, 1, 32, 32), np.arange(4, 28, 2)
    for method, colour in zip(METHODS, style.PALETTE, strict=False):
        omega = np.array([fastest_omega(method, 1, 1, size, size) for size in [*sizes, 28]]) / exact
        name = method.title()
        axes.plot(
            sizes, abs(np.diff(omega)), "o-", color=colour, markersize=4, label=f"{name}: to N + 2"
        )
        axes.plot(sizes, abs(omega[:-1] - 1), ":", color=colour, label=f"{name}: to the limit")
    axes.plot(sizes[3:], 1e-3 / sizes[3:] ** 4.0, "--", color=style.GREY, label="$N^{-4}$")
    axes.set_xticks([4, 8, 16, 24], ["4", "8", "16", "24"])
    axes.set_xticks([], minor=True)
    axes.set(xlabel="points or modes each way, N", ylabel="relative change of ω")
    real, imaginary = fixed(exact.real, 5), fixed(exact.imag, 5)
    axes.set_title(f"α = β = 1: ω = {real} + {imaginary}i", fontsize=11)
    axes.legend(frameon=False)
    return figure


def growth_rates() -> Figure:
    figure = style.new_figure((7, 4.4))
    axes = figure.add_subplot()
    betas = np.linspace(0, 8, 81)
    for ratio in map(Fraction, ("1", "5/3", "2", "3", "4", "5")):
        rates = [fastest_omega("chebyshev", float(ratio), beta, 14, 12).imag for beta in betas]
        (line,) = axes.plot(betas, rates, label=f"α² = {ratio}")
        if ratio.numerator % 2 and ratio.denominator % 2:
            slope = first_order_growth(lowest_pair(ratio.numerator, ratio.denominator))
            axes.plot(betas, slope * betas, "--", color=line.get_color(), linewidth=0.9)
    axes.plot([], "--", color=style.GREY, linewidth=0.9, label="first order in β")
    axes.set(
        xlabel="β",
        ylabel="highest growth rate of the long waves, Im ω",
        xlim=(0, 8),
        ylim=(-0.01, None),
    )
    axes.legend(frameon=False)
    return figure


def channel_betas() -> Figure:
    figure = style.new_figure((7, 4.2))
    axes = figure.add_subplot()
    # Each branch leaves β = 0 upright, at the end of a quarter turn.
    kappas = np.ravel(np.arange(3)[:, None] + np.sin(np.linspace(1e-3, 1.57, 800))) * np.pi / 2
    for k in CHANNEL_WAVENUMBERS:
        (line,) = axes.plot(kappas, channel_beta(k, kappas), label=f"k = {as_given(k)}")
        axes.plot(*channel_threshold(k)[::-1], "o", color=line.get_color(), markersize=4)
    axes.set_xticks(np.pi / 2 * np.arange(4), ["0", "π/2", "π", "3π/2"])
    axes.set(xlabel="transverse wavenumber κ", ylabel="β", xlim=(0, 4.8), ylim=(0, 8))
    axes.set_title("Neutral waves in the channel. Two branches merge at each dot", fontsize=11)
    axes.legend(frameon=False, loc="upper left")
    return figure


def channel_branching() -> Figure:
    figure = style.new_figure((9, 4.2))
    panels = figure.subplots(1, 2)
    for k, colour in zip(CHANNEL_WAVENUMBERS, style.PALETTE, strict=False):
        # The branches meet like a square root, so the samples crowd round the merge.
        beta_c, spread = channel_threshold(k)[0], np.linspace(0.01, 1, 40) ** 2
        betas = np.concatenate([beta_c * (1 - spread[::-1]), beta_c + (5 - beta_c) * spread])
        branches = np.array([channel_branches(k, beta) for beta in betas])
        for axes, values in zip(panels, branches.swapaxes(0, 1), strict=True):
            axes.plot(betas, values.real, color=colour)[0].set_label(f"k = {as_given(k)}")
            axes.plot(betas, values.imag, "--", color=colour, linewidth=0.9)
    for axes, name in zip(panels, ("transverse wavenumber κ", "frequency ω"), strict=True):
        axes.set(xlabel="β", ylabel=name, xlim=(0, 5))
    panels[1].legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    title = "The channel's three lowest branches: real parts solid, imaginary parts dashed"
    figure.suptitle(title, fontsize=11)
    return figure


def channel_critical() -> Figure:
    figure = style.new_figure((6, 4.2))
    axes = figure.add_subplot(xscale="log", yscale="log")
    ks = np.geomspace(0.03, 100, 100)
    labels = [r"critical $\beta$", r"critical $\kappa$"]
    axes.plot(ks, [channel_threshold(k) for k in ks], label=labels)
    axes.set(xlabel="longitudinal wavenumber k", xlim=ks[[0, -1]], ylabel="β, κ")
    beta, kappa = map(number, channel_threshold(0))
    axes.set_title(f"The channel's threshold. As k → 0, β = {beta} and κ = {kappa}", fontsize=11)
    axes.legend(frameon=False)
    return figure


FIGURES: dict[str, Callable[[], Figure]] = {
    "convergence": convergence,
    "growth-rates": growth_rates,
    "channel-beta": channel_betas,
    "channel-branches": channel_branching,
    "channel-critical": channel_critical,
}
