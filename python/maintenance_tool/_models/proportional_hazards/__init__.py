"""Weibull proportional hazards: a failure rate from age and condition readings, and the decisions that follow."""
