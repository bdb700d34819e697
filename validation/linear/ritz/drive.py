"""The drive is the one number that a search varies as it raises the current.

It goes as β does: as the current, or as its square if the vertical field follows. Without straight
leads it is |β|. With them it is more, so that it still measures the current where β is 0.
"""

import math

from simulator.cell.model import Model
from simulator.cell.terms.straight_leads import StraightLeads

STRONG = 20.0
"""Leads of this Λ add as much to the drive, so that a step in it moves ω² as one in β would."""


class Drive:
    def __init__(self, model: Model) -> None:
        leads = model.term(StraightLeads)
        self.power = 1 if model.follows_current else 2
        """The current's square goes as this power of the drive."""
        stiffening = leads.permeability / (2 * model.gravity) if leads else 0.0
        self.own = abs(model.beta) + STRONG * (stiffening / STRONG) ** (1 / self.power)
        """This is the drive at the cell's own current."""
        self.share = abs(model.beta) / self.own if stiffening else 1.0
        """|β| is this share of any drive."""
        self.has_leads = bool(stiffening)
        self.raises_field = model.follows_current and bool(self.own)

    def factor(self, drive: float) -> float:
        """Return the multiple of the cell's current that gives this drive."""
        return (drive / self.own) ** (self.power / 2) if self.own else math.inf

    def field_squared(self, drive: float) -> float:
        """Return the vertical field's square at this drive, over the cell's own."""
        return drive / self.own if self.raises_field else 1.0

    def strength(self, drive: float, peak: float) -> float:
        """Return β times the field's peak, plus Λ. Waves of a much larger k² feel neither."""
        return (
            self.share * drive * peak + STRONG * ((1 - self.share) * drive / STRONG) ** self.power
        )
