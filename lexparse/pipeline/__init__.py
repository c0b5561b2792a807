"""Private: the engine. A batch goes in, and an analysis comes out."""
