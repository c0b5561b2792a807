"""Private: reading and writing each file format."""
