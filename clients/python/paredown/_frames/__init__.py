"""Tables that a program holds, sent with their types. None of their libraries is imported."""
