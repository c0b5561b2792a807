"""Private: what the larger commands do, apart from their options."""
