"""Design an optical filter that makes a camera measure colour as the CIE observer does."""
