"""The analyses for Python's users: `quote`, `analyse`, and the answer that they return."""
