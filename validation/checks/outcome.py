"""A check is made of runs that can go in parallel, then comparisons and a figure."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np
from matplotlib.figure import Figure

from simulator.support.formatting import fixed, number

Job = Callable[[], Any]


@dataclass
class Comparison:
    """A measurement is compared with its expected value. One that is NaN fails."""

    quantity: str
    expected: Any
    measured: Any
    tolerance: Any
    """The tolerance is absolute."""
    bound: Literal["within", "at least", "at most"] = "within"
    passed: bool = field(init=False)
    note: str = ""

    def __post_init__(self) -> None:
        numbers = self.expected, self.measured, self.tolerance
        self.expected, self.measured, self.tolerance = map(float, numbers)
        excess = self.measured - self.expected
        miss = {"within": abs(excess), "at least": -excess, "at most": excess}[self.bound]
        self.passed = miss <= self.tolerance

    def row(self) -> tuple[str, str, str, str]:
        """Write the quantity, and what was expected, measured and tolerated, as text."""
        bound = "" if self.bound == "within" else f"{self.bound} "
        measured = number(self.measured, 7 if self.expected and not bound else 3)
        measured += f" ({self.note})" if self.note else ""
        return self.quantity, bound + number(self.expected, 7), measured, number(self.tolerance, 2)


@dataclass(frozen=True)
class Verdict:
    name: str
    title: str
    source: str
    passed: bool
    comparisons: list[Comparison]
    error: str | None = None
    """The error says why there was nothing to compare."""
    figure: str | None = None
    """The figure is a link into the report, from the report's folder."""

    @property
    def tally(self) -> str:
        return f"{sum(each.passed for each in self.comparisons)} of {len(self.comparisons)}"


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    source: str
    """The source says where the expected values come from, and what is run."""
    jobs: Callable[[bool], Sequence[Job]]
    """This lists the jobs of the full or the quick set. They and their results must pickle."""
    compare: Callable[[list[Any]], Iterable[Comparison]]
    draw: Callable[[list[Any]], Figure]

    @classmethod
    def of(cls, name: str, module: Any) -> Self:
        """Make the check of a module, whose docstring gives the source after its first line."""
        source = " ".join((module.__doc__ or "").splitlines()[2:])
        return cls(name, module.TITLE, source, module.jobs, module.compare, module.draw)

    def judge(self, results: list[Any]) -> Verdict:
        """Give the verdict from each job's result, or from the exception that it raised."""
        about = self.name, self.title, self.source
        if errors := [each for each in results if isinstance(each, Exception)]:
            return Verdict(*about, False, [], f"{type(errors[0]).__name__}: {errors[0]}")
        comparisons = list(self.compare(results))
        return Verdict(*about, all(each.passed for each in comparisons), comparisons)


def extrapolated(coarse: Any, fine: Any, refinement: float = 2) -> Any:
    """Return Richardson's limit from a coarse and a fine grid, for an error of second order."""
    return (refinement**2 * fine - coarse) / (refinement**2 - 1)


def observed_order(coarse_error: float, fine_error: float, refinement: float = 2) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.log(np.abs(np.divide(coarse_error, fine_error))) / np.log(refinement))


def order_at_least(
    quantity: str, order: float, coarse_error: float, fine_error: float
) -> Comparison:
    """Compare the order between a grid or step and half of it, which may be 10% short."""
    measured = observed_order(coarse_error, fine_error)
    return Comparison(quantity, order, measured, order / 10, "at least")


def second_order(
    name: str, values: Mapping[int, complex], exact: complex, error: float
) -> Comparison:
    """Check that values, keyed by 1/Δx, have no error below second order, however large the next.

    The three finest grids remove the terms in Δx² and Δx³. What is left of a second-order scheme's
    error is then less than the Δx³ correction, which with the `error` of `exact` is the tolerance.
    A first-order term leaves several times its own correction: 3.5 times on grids of 4 : 6 : 8.
    """
    counts = np.sort(list(values))[-3:]
    found = np.array([values[count] for count in counts])
    limit = np.linalg.solve((counts[0] / counts[:, None]) ** [0, 2, 3], found)[0]
    correction = abs(limit - extrapolated(found[1], found[2], counts[2] / counts[1]))
    order = observed_order(abs(found[0] - exact), abs(found[2] - exact), counts[2] / counts[0])
    quantity, note = f"{name}, error less orders 2 and 3", f"observed order {fixed(order, 2)}"
    return Comparison(quantity, 0, abs(limit - exact), correction + error, "at most", note)
