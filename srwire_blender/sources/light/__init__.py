"""Reading what gives light and what stands in its way."""
