"""Private: trees as text, SVG and HTML."""
