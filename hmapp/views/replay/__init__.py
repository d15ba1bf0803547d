"""A plan in motion: as a page that plays it, or as a GIF. Start with `scene.py`."""

from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.text import write_atomically
from hmapp.views.replay.page import replay_html
from hmapp.views.replay.scene import Scene


def save_replay(
    scene: Scene, path: Path, width: int | None = None, speed: float | None = None
) -> None:
    """Write a page or a GIF, by the suffix. `width` is in pixels, `speed` in timesteps a second."""
    suffix = path.suffix.lower()
    if suffix == ".gif":
        from hmapp.views.replay.frames import replay_gif  # a job needs no Pillow for its page

        write_atomically(path, replay_gif(scene, width, speed))
    elif suffix not in (".html", ".htm"):
        raise InputError(f"cannot tell what to write to {path}: end its name in .html or .gif")
    elif width is not None or speed is not None:
        raise InputError("width and speed are for a GIF; the page has controls for both")
    else:
        write_atomically(path, replay_html(scene))
