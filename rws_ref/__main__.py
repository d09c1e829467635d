"""`python -m rws_ref` is the `rws-ref` command."""

from rws_ref.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
