"""Where each shipment is that the robot has ever handled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from golog_executive.floor.flat import ON_BOARD
from golog_executive.floor.skills import DROP_OFF, PICK_UP
from golog_executive.simulation.routes import ImpossibleError


@dataclass(frozen=True)
class Mail:
    """Orders go to the executive alone, so a new shipment lies wherever it is first asked for."""

    shipments: Mapping[str, str] = field(default_factory=dict)

    def after(self, skill: str, arguments: Sequence[str], mailbox: str | None) -> "Mail":
        """The mail once a robot at that mailbox has used the skill; or `ImpossibleError`."""
        if len(arguments) != 1:
            raise ImpossibleError(f"{skill} takes one argument, the shipment's number or name")
        if mailbox is None:
            raise ImpossibleError("the robot is not at a mailbox")
        shipment = arguments[0]
        whereabouts = self.shipments.get(shipment, mailbox)
        if skill == DROP_OFF and whereabouts != ON_BOARD:
            raise ImpossibleError(f"shipment {shipment} is not on board")
        if skill == PICK_UP and whereabouts != mailbox:
            shown = "already on board" if whereabouts == ON_BOARD else f"at '{whereabouts}'"
            raise ImpossibleError(f"shipment {shipment} is {shown}")
        return Mail({**self.shipments, shipment: ON_BOARD if skill == PICK_UP else mailbox})
