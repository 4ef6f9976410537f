"""What a scene holds and shows: its objects, other scenes, strips and simulations."""
