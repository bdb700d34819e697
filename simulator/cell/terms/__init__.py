"""Each file here declares one term: its keys, its scaling, its checks and its series.

A solver has a term if its own folder `terms` has a file of the same name. docs/contributing.md
adds one from start to end.
"""

import functools
import pkgutil
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from simulator.cell.term import Term
from simulator.support.errors import InputError


@functools.cache
def declared_terms() -> list[type[Term]]:
    found = (_defined_in(f"{__name__}.{name}", Term) for name in _files(__name__))
    return sorted(found, key=lambda term: term.rank)


@dataclass(frozen=True)
class Support:
    """A solver states its terms: those with a file in `package`, and those that need none."""

    solver: str
    package: str | None = None
    without_file: tuple[type[Term], ...] = ()

    def has(self, term: Term) -> bool:
        return isinstance(term, self.without_file) or _file(term) in _files(self.package)

    def check(self, terms: tuple[Term, ...]) -> None:
        if lacking := [term for term in terms if not self.has(term)]:
            names = " or ".join(term.name for term in lacking)
            keys = " and ".join(key for term in lacking for key in list(term.keys)[:1])
            remedy = f" Leave out {keys.replace('layer.', 'each layer’s ')}." if keys else ""
            raise InputError(f"{self.solver} has no term for {names}.{remedy}")

    def load(self, terms: tuple[Term, ...], base: type, *args: Any) -> list[Any]:
        """Make the solver's own form of each term, from the class of this base in its file."""
        self.check(terms)
        return [
            _defined_in(f"{self.package}.{_file(term)}", base)(term, *args)
            for term in terms
            if not isinstance(term, self.without_file)
        ]


def _file(term: Term) -> str:
    return type(term).__module__.rpartition(".")[2]


@functools.cache
def _files(package: str | None) -> list[str]:
    paths = import_module(package).__path__ if package else []
    return [module.name for module in pkgutil.iter_modules(paths)]


@functools.cache
def _defined_in(module: str, base: type) -> Any:
    classes = (each for each in vars(import_module(module)).values() if isinstance(each, type))
    (found,) = (each for each in classes if each.__module__ == module and issubclass(each, base))
    return found
