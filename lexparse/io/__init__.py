"""Private: everything between a user's files and a batch."""
