"""Private: lemmas, from a dictionary with edit rules behind it."""
