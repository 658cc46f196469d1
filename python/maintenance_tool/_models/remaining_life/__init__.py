"""Remaining life by following each unit's wear, and the trial of every method on units left out."""
