"""Download one file with pooch, and say why if that fails."""

import time
from pathlib import Path
from typing import Any

import pooch
import requests
from urllib3.exceptions import ReadTimeoutError

from prefilter_cli.support.errors import PrefilterError
from prefilter_cli.support.patience import patience

_BUSY = (429, 500, 502, 503, 504)  # answers that may be different in a moment
_PAUSES = (0.5, 1, 2)  # seconds before each further attempt


class TransferError(PrefilterError):
    """The cause, as a clause, and on a second line what to try."""


def transfer(url: str, sha256: str, target: Path) -> None:
    pooch.get_logger().setLevel("WARNING")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # pooch downloads to a temporary name and renames, so two runs at once are safe.
        pooch.retrieve(url, sha256, fname=target.name, path=target.parent, downloader=_download)
    except OSError as error:  # requests' errors are OSErrors
        raise TransferError(_explain(error, target)) from error
    except ValueError as error:  # `_download` lets none out, so this is pooch's check
        raise TransferError(
            "what arrived has the wrong SHA-256 hash.\n"
            "Check that no mirror, proxy or login page has put another file in its place."
        ) from error


def _download(url: str, temporary: str, owner: Any) -> None:
    Path(temporary).unlink()  # only its owner can read pooch's file; a new one follows the umask
    downloader = pooch.FTPDownloader if url.lower().startswith("ftp:") else pooch.HTTPDownloader
    for pause in (*_PAUSES, None):
        try:
            downloader(timeout=patience())(url, temporary, owner)
            return
        except requests.HTTPError as error:
            if pause is None or error.response.status_code not in _BUSY:
                raise
            time.sleep(pause)
        except ValueError as error:
            raise TransferError(
                f"an address is malformed: {str(error).rstrip('.')}.\n"
                "Check PREFILTER_MIRROR and any proxy settings."
            ) from error


def _explain(error: OSError, target: Path) -> str:
    if isinstance(error, requests.HTTPError):
        status = error.response.status_code
        if status in _BUSY:
            return f"the server answered {status}, {len(_PAUSES) + 1} times.\nTry again later."
        return f"the server answered {status}.\nCheck that it holds the file."
    if isinstance(error, requests.exceptions.SSLError):
        return (
            "the secure connection (TLS) failed.\n"
            "If a proxy or mirror has its own certificate, name it in REQUESTS_CA_BUNDLE."
        )
    # A time-out after the headers comes wrapped in a ConnectionError.
    if isinstance(error, requests.Timeout | TimeoutError) or isinstance(
        error.__context__, ReadTimeoutError
    ):
        return (
            f"the server timed out after {patience():g} s.\n"
            "Try again later, or set PREFILTER_TIMEOUT to more seconds."
        )
    if isinstance(error, requests.RequestException | ConnectionError):
        return "the connection failed or was cut.\nCheck the network, or try again later."
    if not error.strerror:
        return f"{error}.\nMend that."
    return (
        f"{target.parent} cannot be written to: {error.strerror}.\n"
        "Mend that, or name another folder in PREFILTER_CACHE."
    )
