"""Lifetimes estimated from the ages of failed and running units."""
