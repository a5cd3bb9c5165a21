"""The tracer of sets with shapes or trunks. It instances their bodies, and expands nothing."""
