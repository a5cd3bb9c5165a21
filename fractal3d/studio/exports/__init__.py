"""What the studio makes to keep: solids, pictures, films, live pages and scenes."""
