"""Several decision makers, each with unknown weights, and one compromise."""
