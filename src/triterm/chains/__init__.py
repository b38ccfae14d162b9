"""One-step master equations, and the social-choice models."""
