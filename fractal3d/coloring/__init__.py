"""What color a piece has. Pictures, films, the window and meshes all ask here.

A rule may give its pieces colors of their own. Those are either a palette, where the finest piece's
color shows, or weights, which multiply along a piece's path. Any other color comes from a ramp, at
a shade between 0 and 1 that the piece's path, level or position decides.
"""
