"""What a result leaves for use, and the formats that carry it."""
