"""`python -m prefilter_cli`."""

from prefilter_cli.cli.app import main

if __name__ == "__main__":
    main()
