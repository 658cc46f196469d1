"""From cells as people type them to checked values. Nothing here opens a file."""
