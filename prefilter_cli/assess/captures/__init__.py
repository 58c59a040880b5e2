"""Ways to take a picture, one file each."""
