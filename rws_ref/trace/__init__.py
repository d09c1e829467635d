"""One restart of `solve`, watched: what happened, why, and that as text or JSON."""
