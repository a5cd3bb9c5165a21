"""The scripts that make the pictures and the generated pages of the manual."""
