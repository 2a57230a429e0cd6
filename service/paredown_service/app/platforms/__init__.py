"""What a platform needs around decisions: ownership, its event feed, and retention."""
