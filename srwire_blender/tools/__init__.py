"""What a button or a script does to a scene."""
