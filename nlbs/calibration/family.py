"""The one-parameter families of models that can be calibrated."""

from dataclasses import dataclass

from nlbs._checks import Real
from nlbs.formulas.black_scholes import Lognormal
from nlbs.formulas.perturbation import correction
from nlbs.models.base import Model, with_parameters
from nlbs.models.paper import RAPM, FreyPatie


@dataclass(frozen=True)
class Family:
    """A model with a volatility and one parameter, which is 0 for Black–Scholes."""

    template: Model
    name: str  # of the parameter
    largest: float  # of its values: the end of the range over which `price` is tested

    def model(self, sigma: Real, parameter: Real) -> Model:
        """Return a member. An implied volatility may be huge, so it is not checked for units."""
        return with_parameters(self.template, sigma=sigma, **{self.name: parameter})

    def first_order_term(self, base: Lognormal) -> Real:
        """Return V1, the derivative of the price in the parameter at 0."""
        return correction(base, self.model(base.sigma, 0.0).perturbation())


def family_of(model: object) -> Family:
    """Return the family of a model class."""
    if model is FreyPatie:
        return Family(FreyPatie(1.0, 0.0), "rho", 0.2)
    if model is RAPM:
        return Family(RAPM(1.0, 0.0), "mu", 1.0)
    raise TypeError(f"model must be the class nlbs.FreyPatie or nlbs.RAPM, not {model!r:.60}.")
