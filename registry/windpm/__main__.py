"""The entry point of `python -m windpm`."""

from windpm.cli import main

if __name__ == "__main__":
    main()
