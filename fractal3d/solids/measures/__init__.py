"""What is measured on a closed surface, whichever mesher made it. Lengths are in millimeters."""
