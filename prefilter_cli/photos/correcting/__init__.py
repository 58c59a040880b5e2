"""The steps by which `develop` corrects a picture."""
