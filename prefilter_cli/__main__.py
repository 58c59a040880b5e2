"""Where `prefilter` and `python -m prefilter_cli` start."""

import sys


def main() -> None:
    """Import the commands only once Ctrl-C is in hand, since that is most of the start-up."""
    try:
        from prefilter_cli.cli import process
    except KeyboardInterrupt:
        sys.exit("error: interrupted.")
    with process.whole_run():
        from prefilter_cli.cli import app

        app.main()


if __name__ == "__main__":
    main()
