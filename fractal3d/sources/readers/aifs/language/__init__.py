"""The language of .aifs files: from text to numbers, maps and unions."""
