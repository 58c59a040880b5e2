"""The exceptions that the toolkit raises on purpose."""


class PrefilterError(Exception):
    """A failure with a message for the user. The command exits with status 1."""


class InputError(PrefilterError):
    """Bad input: the message names the file or key, the cause and the fix. Status 2."""


class CoverageError(InputError):
    """Data stops well short of the wavelength grid."""


class SolverError(PrefilterError):
    """A numerical step failed; the message says what to try."""
