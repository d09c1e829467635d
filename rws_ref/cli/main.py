"""The entry point. It imports nothing until a Ctrl-C can be caught."""


def main(argv: list[str] | None = None) -> int:
    """0 for success, 1 for a verdict of wrong, 2 for input that cannot be used, 128 + a signal."""
    try:
        from rws_ref.signals import ending_signals

        with ending_signals(exiting=argv is None):
            from rws_ref.cli.commands import run

            return run(argv)
    except KeyboardInterrupt as interrupt:
        from signal import SIGINT, Signals

        from rws_ref.cli.terminal import complain

        number = Signals(interrupt.args[0]) if interrupt.args else SIGINT
        complain("interrupted" if number == SIGINT else f"ended by {number.name}")
        return 128 + number
