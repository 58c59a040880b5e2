"""Ways from a camera's channels to XYZ, one file each."""
