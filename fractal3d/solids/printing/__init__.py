"""What is done to a solid, and reported of it, for a printer's sake."""
