"""Pictures of sets in the plane or on the line: as pixels, and as SVG."""
