"""Ground truth, the diagnosis of wrong claims, and the conformance suite for ports."""
