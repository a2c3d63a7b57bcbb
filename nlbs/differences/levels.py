"""Building the equations of one time level after another."""

from collections.abc import Iterator

from nlbs._checks import Array
from nlbs.differences.level import ExerciseLevel, Level, Operator
from nlbs.differences.schemes import Scheme
from nlbs.differences.stencil import Stencil
from nlbs.models.base import Model


def time_levels(
    model: Model,
    scheme: Scheme,
    stencil: Stencil,
    times: Array,
    values: Array,
    rates: tuple[float, float],
    obstacle: Array | None,
) -> Iterator[Level]:
    """Yield each level, reusing whatever it has in common with the one before.

    ``rates`` is (r, q). A level reads the row of ``values`` before its own when it is yielded.
    """
    operators: dict[str, Operator] = {}

    def operator(part: str, weight: float) -> Operator:
        if part not in operators or abs(weight - operators[part].weight) > 1e-11 * weight:
            operators[part] = Operator(stencil, weight, *rates)
        return operators[part]

    taus = times.tolist()
    local = model.at(stencil.spots, 0.0, rates[0])
    low, high = local.parabolic_range()
    for step in range(1, len(taus)):
        dt, theta, known = taus[step] - taus[step - 1], scheme.theta(step), values[step - 1, 1:-1]
        if theta < 1:
            explicit = operator("explicit", (1 - theta) * dt)
            old = Level(step - 1, taus[step - 1], explicit, local, low, high, known)
            known = scheme.explicit_part(old, values[step - 1], taus[-1])
        if local is not model:
            local = model.at(stencil.spots, taus[step], rates[0])
            low, high = local.parabolic_range()
        terms = (step, taus[step], operator("implicit", theta * dt), local, low, high, known)
        yield Level(*terms) if obstacle is None else ExerciseLevel(*terms, obstacle)
