"""μC++'s library."""
