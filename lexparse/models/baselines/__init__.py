"""Private: the MST and Malt parsers of Zeman (2009), their tagger and labeller, and voting."""
