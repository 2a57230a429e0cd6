"""Panels. An answer, the panel's new standing and every question that follows are one write."""
