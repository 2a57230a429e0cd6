"""Accounts of a decision: explanations, records and reports."""
