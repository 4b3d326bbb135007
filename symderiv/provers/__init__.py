"""The methods that decide claims, and the strategy that tries them in order."""
