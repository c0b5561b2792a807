"""Private: reducing rich tags to the classes that the grammar counts."""
