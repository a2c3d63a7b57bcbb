"""What is priced: a pay-off, a maturity, and values far from the strike."""

from nlbs.contracts.base import Claim, Contract
from nlbs.contracts.options import Call, DigitalCall, DigitalPut, Option, Put
from nlbs.contracts.positions import Listed, Position

__all__ = [
    "Call",
    "Claim",
    "Contract",
    "DigitalCall",
    "DigitalPut",
    "Listed",
    "Option",
    "Position",
    "Put",
]
