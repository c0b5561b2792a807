"""Private: from paths to UTF-8 text, for every reader: folders, compression and encodings."""
