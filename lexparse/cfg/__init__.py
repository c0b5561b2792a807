"""Private: parsing with a context-free grammar that the user wrote."""
