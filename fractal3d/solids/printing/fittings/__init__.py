"""What is added to a solid. Each takes a part whose box starts at the origin."""
