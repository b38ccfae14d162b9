"""Three-term recurrences and what they describe."""
