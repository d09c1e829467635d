"""The `rws-ref` command: one thin module for each subcommand."""
