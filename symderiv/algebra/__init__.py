"""What can be said: terms, their operators, domains and variables."""
