"""Every strategy in order, with how far its rank can be from there."""
