"""The controls of an exploration."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from nlbs.book._text import required


class Control:
    """A label, the values on offer, the text shown for each, and the position to start at."""

    def __init__(self, label: str, values: list[Any], texts: list[str], default: Any) -> None:
        self.label = required("label", label, "names the parameter")
        if len(values) < 2:
            raise ValueError(f"values of {label} holds {len(values)}. Give at least two.")
        if len(set(texts)) < len(texts):
            raise ValueError(
                f"values of {label} do not all read differently: {', '.join(texts)}. "
                "Remove the repeats, or show more digits."
            )
        self.values = values
        self.texts = texts
        self.start = 0 if default is None else self._position(default)

    def _position(self, default: Any) -> int:
        for position, value in enumerate(self.values):
            numbers = isinstance(value, Real) and isinstance(default, Real)
            if value is default or (math.isclose(value, default) if numbers else value == default):
                return position
        raise ValueError(
            f"default of {self.label} is {default!r}. Use one of its values: {self.values}."
        )


class Slider(Control):
    r"""A slider over a few numbers.

    Parameters
    ----------
    label : str
        The parameter's name and symbol, with mathematics between dollar signs.
    values : iterable of numbers
        The positions, from left to right. They need not be evenly spaced.
    default : number, optional
        The value to start at, and the one that the PDF shows. The first, if omitted.
    format : str, optional
        How to show a value, as for the built-in ``format``.

    Examples
    --------
    >>> Slider(r"illiquidity $\rho$", [0, 0.01, 0.02], default=0.01, format=".0%").texts
    ['0%', '1%', '2%']
    """

    def __init__(
        self, label: str, values: Iterable[Any], default: float | None = None, format: str = "g"
    ) -> None:
        given = list(values) if isinstance(values, Iterable) else [values]
        if not all(isinstance(value, Real) and math.isfinite(value) for value in given):
            raise ValueError(
                f"values of {label} must be finite numbers, not {given}. Use Choice for the rest."
            )
        numbers = [int(value) if isinstance(value, Integral) else float(value) for value in given]
        try:
            texts = [f"{number:{format}}" for number in numbers]
        except ValueError:
            raise ValueError(
                f'format {format!r} does not suit the values of {label}. Try "g" or ".2f".'
            ) from None
        super().__init__(label, numbers, texts, default)


class Choice(Control):
    """A selector among a few named alternatives.

    Parameters
    ----------
    label : str
        What is being chosen.
    values : mapping or iterable
        The alternatives. A mapping leads from the plain text that the reader sees to the value
        that the plotting function receives.
    default : optional
        The alternative to start at, by its text or its value. The first, if omitted.

    Examples
    --------
    >>> Choice("safeguard", {"off": False, "on": True}, default="on").start
    1
    """

    def __init__(
        self, label: str, values: Mapping[str, Any] | Iterable[Any], default: Any = None
    ) -> None:
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise ValueError(f"values of {label} is {values!r}. Give a list or a dictionary.")
        names = list(values)
        options = [values[name] for name in names] if isinstance(values, Mapping) else names
        if isinstance(default, str) and default in names:
            default = options[names.index(default)]
        super().__init__(label, options, [str(name) for name in names], default)
