"""What all plots share. They hold none of the users' text, which may need fonts that are not here."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY, INK = "#0072b2", "#e69f00", "#009e73", "#b8c2c8", "#263238"


def figure(x: str = "", y: str = "", size: tuple[float, float] = (5.4, 3.8)) -> tuple[Figure, Axes]:
    made = Figure(size, dpi=140, layout="constrained")
    axes = made.add_subplot(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    return made, axes
