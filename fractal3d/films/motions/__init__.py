"""The motions of a film: each gives the shots at any moment."""
