"""`python -m spectrum_market`, for when the command is not on the PATH."""

from spectrum_market.cli import main

if __name__ == "__main__":
    main()
