"""Private: scoring and comparing trees."""
