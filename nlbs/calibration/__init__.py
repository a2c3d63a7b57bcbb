"""From quotes to the parameters of a model."""
