"""Is this port right? `operations/` holds what is asked, and the rest runs it."""
