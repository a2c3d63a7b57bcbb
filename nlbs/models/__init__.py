"""Volatility models. Each says how the variance depends on H = S V_SS."""
