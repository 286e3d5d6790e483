"""Where ``chadamard`` and ``python -m sage_chadamard`` start."""

import sys


def run() -> None:
    """Run the command. It is imported only here, so that an early Ctrl-C too ends it with no traceback."""
    try:
        from .cli import main
    except KeyboardInterrupt:
        sys.exit(130)
    except ImportError as error:
        print(f"chadamard: error: {error}", file=sys.stderr)
        sys.exit(2)
    main(prog_name="chadamard")


if __name__ == "__main__":
    run()
