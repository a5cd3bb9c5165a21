"""How the convex leaves of a solid meet, and the necks that join them."""
