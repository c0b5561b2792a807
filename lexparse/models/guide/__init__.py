"""Private: the small network that tags words, scores arcs and labels them."""
