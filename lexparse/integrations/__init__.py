"""Private: lexparse inside other tools. None of them is imported before it is used."""
