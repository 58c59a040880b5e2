"""How well a camera's curves are known, and what photos of a chart add. Arrays only."""
