"""Private: helpers that know nothing of parsing."""
