"""Private: Collins's Model 1, and the counted models that `collins` puts around it."""
