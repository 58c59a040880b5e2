"""Results on disk, in the terminal, as a report, and in other tools' formats."""
