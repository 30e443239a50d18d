"""Finds and reads the logo and the photographs that a bench file names. No other module opens them."""

import io
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from daq.bench import Bench
from daq.common.messages import Message, warn
from daq.common.sentences import say

LOGO_IN = (2.0, 0.62)  # the most that it takes of the letterhead
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
_PHOTO_PIXELS, _LOGO_PIXELS = 1400, 700  # along the longer side: over 300 dpi on the page


@dataclass(frozen=True)
class LabPicture:
    path: Path
    file_name: str  # ours, within the report
    content: bytes
    aspect: float  # width over height
    caption: str = ""
    written: str = ""  # its path, as the bench file has it

    def size_within(self, width: float, height: float) -> tuple[float, float]:
        height = min(height, width / self.aspect)
        return height * self.aspect, height


@dataclass
class LabPictures:
    logo: LabPicture | None = None
    photos: list[LabPicture] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    @property
    def paths(self) -> list[Path]:
        return [picture.path for picture in self.by_file_name.values()]

    @property
    def by_file_name(self) -> dict[str, LabPicture]:
        return {picture.file_name: picture for picture in (self.logo, *self.photos) if picture}


class _UnusableError(Exception):
    """Its arguments are the cause and the cure."""


def read_lab_pictures(bench: Bench | None, data: Sequence[Path], only_within: Path | None) -> LabPictures:
    """A path starts from the bench file's folder. For one stored in a run: from the run's, then the current one.

    With `only_within`, it starts from that folder, and nothing outside it is read.
    """
    pictures = LabPictures()
    if bench is None:
        return pictures

    def read(path: str, name: str, pixels: int, caption: str = "") -> LabPicture | None:
        try:
            return replace(_read(_find(path, _folders(bench, data), only_within), name, pixels, caption), written=path)
        except _UnusableError as error:
            pictures.warnings.append(
                warn(
                    "picture_left_out",
                    "The picture {file} is left out: {why}.",
                    error.args[1],
                    weight="note",
                    file=path,
                    why=error.args[0],
                )
            )
            return None

    pictures.logo = read(bench.lab.logo, "logo", _LOGO_PIXELS) if bench.lab.logo else None
    for number, photo in enumerate(bench.lab.photos, start=1):
        if picture := read(photo.file, f"photo-{number}", _PHOTO_PIXELS, photo.caption):
            pictures.photos.append(picture)
    return pictures


def _folders(bench: Bench, data: Sequence[Path]) -> list[Path]:
    if os.path.isfile(bench.label):  # noqa: PTH113 (it takes any text, and a label may be no path)
        return [Path(bench.label).parent]
    return [*(path.parent for path in data), Path()]


def _find(written: str, folders: list[Path], only_within: Path | None) -> Path:
    relative = written.replace("\\", "/")  # a bench file may have been written on Windows
    if only_within:
        root = only_within.resolve()
        path = Path(os.path.normpath(root / relative))
        # The first test touches no disk, and so no other computer's either. The second follows links.
        if "\0" in relative or not (path.is_relative_to(root) and Path(os.path.realpath(path)).is_relative_to(root)):
            raise _UnusableError(say("it is outside the working folder"), say("Copy it into that folder."))
        folders, relative = [root], str(path)
    for folder in folders:
        if os.path.isfile(folder / relative):  # noqa: PTH113
            return folder / relative
    raise _UnusableError(say("there is no such file"), say("Give its path from the bench file's folder."))


def _read(path: Path, name: str, pixels: int, caption: str) -> LabPicture:
    """Read a picture, and draw it upright at the size of the page. A photograph's GPS position is left behind."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as stored:
            suffix = "jpeg" if stored.format in ("JPEG", "MPO") else "png"
            stored.draft("RGB", (pixels, pixels))
            image = (ImageOps.exif_transpose(stored) or stored).convert("RGBA")
    except (OSError, ValueError, SyntaxError, EOFError, Image.DecompressionBombError):
        raise _UnusableError(say("it cannot be read"), say("Save it as PNG or JPEG.")) from None
    image.thumbnail((pixels, pixels))
    on_paper, content = Image.new("RGB", image.size, "white"), io.BytesIO()
    on_paper.paste(image, mask=image)
    on_paper.save(content, suffix, quality=88)
    return LabPicture(path, f"{name}.{suffix}", content.getvalue(), image.width / image.height, caption)
