"""Sets of weights: cutting them, sampling them, and bounding a lead over them."""
