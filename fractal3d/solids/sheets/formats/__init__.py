"""The writers of cut files, one for each format."""
