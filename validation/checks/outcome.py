"""What a check is made of: runs that can go in parallel, then comparisons and a figure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self, SupportsFloat

import numpy as np
from matplotlib.figure import Figure

Job = Callable[[], Any]


@dataclass(frozen=True)
class Comparison:
    quantity: str
    expected: float
    measured: float
    tolerance: float
    """Absolute."""
    bound: Literal["within", "at least", "at most"]
    passed: bool
    note: str

    @classmethod
    def of(
        cls,
        quantity: str,
        expected: SupportsFloat,
        measured: SupportsFloat,
        tolerance: SupportsFloat,
        bound: Literal["within", "at least", "at most"] = "within",
        note: str = "",
    ) -> Self:
        """A measurement that is not a number fails."""
        excess = float(measured) - float(expected)
        miss = {"within": abs(excess), "at least": -excess, "at most": excess}[bound]
        numbers = float(expected), float(measured), float(tolerance)
        return cls(quantity, *numbers, bound, bool(miss <= float(tolerance)), note)

    def row(self) -> tuple[str, str, str, str]:
        """The quantity, and what was expected, measured and tolerated, as text."""
        bound = "" if self.bound == "within" else f"{self.bound} "
        measured = f"{self.measured:.{7 if self.expected and not bound else 3}g}"
        measured += f" ({self.note})" if self.note else ""
        return self.quantity, f"{bound}{self.expected:.7g}", measured, f"{self.tolerance:.2g}"


@dataclass(frozen=True)
class Verdict:
    name: str
    title: str
    source: str
    passed: bool
    comparisons: list[Comparison]
    error: str | None = None
    """Why there was nothing to compare."""
    figure: str | None = None
    """Where the report shows it, as a link from the report's folder."""

    @property
    def tally(self) -> str:
        return f"{sum(each.passed for each in self.comparisons)} of {len(self.comparisons)}"


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    source: str
    """Where the expected values come from, and what is run."""
    jobs: Callable[[bool], Sequence[Job]]
    """Takes whether the full set is wanted. Jobs and their results must be picklable."""
    compare: Callable[[list[Any]], list[Comparison]]
    draw: Callable[[list[Any]], Figure]

    def judge(self, results: list[Any]) -> Verdict:
        """From each job's result, or the exception that it raised."""
        about = self.name, self.title, self.source
        if errors := [each for each in results if isinstance(each, Exception)]:
            return Verdict(*about, False, [], f"{type(errors[0]).__name__}: {errors[0]}")
        comparisons = self.compare(results)
        return Verdict(*about, all(each.passed for each in comparisons), comparisons)


def extrapolated(coarse: Any, fine: Any) -> Any:
    """Richardson's limit, from a grid and one twice as fine, for an error of second order."""
    return (4 * fine - coarse) / 3


def observed_order(coarse_error: float, fine_error: float, refinement: float = 2) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.log(np.abs(np.divide(coarse_error, fine_error))) / np.log(refinement))


def order_at_least(
    quantity: str, order: float, coarse_error: float, fine_error: float
) -> Comparison:
    """The order between a grid or step and one half as large, allowed to be 10% short."""
    measured = observed_order(coarse_error, fine_error)
    return Comparison.of(quantity, order, measured, order / 10, "at least")
