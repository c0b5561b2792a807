"""Private: what is learned: the grammar, the guide, the baselines, the tokenizer and the lemmatizer."""
