"""What is learned from a treebank: the grammar, the guide, the baselines, the tokenizer and the lemmatizer."""
