import sys

if __name__ == "__main__":
    from bugsleft.cli import main

    sys.exit(main())
