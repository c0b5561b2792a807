"""Private: finding the heads of phrases, and so their dependencies."""
