"""Private: from parsed CoNLL-U to JSON Lines, CSV and the vertical format, with the documents around it."""
