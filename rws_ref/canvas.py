"""Figures and their files, for the commands. matplotlib is imported only when one is wanted."""

import io
from pathlib import Path
from typing import Any

from rws_ref.formats.files import PathLike
from rws_ref.formats.outputs import write_output
from rws_ref.problem.errors import InputError, missing_extra, printable, require

KINDS = (".png", ".svg", ".pdf")


def new_figure(width: float, height: float) -> Any:
    """An empty figure, of a size in inches. It needs no screen."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError(missing_extra("plot", "matplotlib")) from None
    return Figure(figsize=(width, height), layout="constrained")


def require_plottable(path: PathLike) -> None:
    """Fail before the work if this picture could not be drawn."""
    require(Path(path).suffix.lower() in KINDS, f"{path}: a picture must end in {', '.join(KINDS)}")
    new_figure(1, 1)


def save_figure(figure: Any, path: PathLike) -> None:
    """Write the picture in the kind that its name ends in."""
    content = io.BytesIO()
    figure.savefig(content, format=Path(path).suffix.lower()[1:], dpi=110)
    write_output(path, content.getvalue())


def literal(text: str) -> str:
    """A label that matplotlib will not take for a formula."""
    return printable(text).replace("$", r"\$")
