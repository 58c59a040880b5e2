"""What every layer needs: errors, limits, names, files and the parallel runner."""
