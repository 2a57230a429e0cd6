"""Beliefs about a decision maker who may err, and the questions that sharpen them."""
