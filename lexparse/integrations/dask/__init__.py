"""Private: `lexparse batch`. The client reads and cuts the input, and the workers parse and write the shards."""
