"""What buttons do beyond `api`: they choose values that show something, and mend problems."""
