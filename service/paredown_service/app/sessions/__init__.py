"""Sessions: their logs, the fold over a log, and what can be done with one."""
