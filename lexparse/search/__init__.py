"""Private: packed forests, the passes over them, and what they say about a parse."""
