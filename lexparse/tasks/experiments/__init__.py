"""Private: the experiments of Collins et al. (1998), on any treebank."""
