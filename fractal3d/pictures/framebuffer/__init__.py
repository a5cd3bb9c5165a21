"""From the sums of samples to linear light, and from that to the pixels of a picture."""
