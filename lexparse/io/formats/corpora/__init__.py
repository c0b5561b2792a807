"""Private: readers of the formats that hold documents with ids and other fields."""
