"""What can be said of a set: its dimension, and how its pieces touch."""
