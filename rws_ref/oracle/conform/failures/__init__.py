"""From a wrong answer to a small case and its likely cause."""
