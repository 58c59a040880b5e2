"""Write a result folder with the pictures that go with it."""

from dataclasses import dataclass
from pathlib import Path

from prefilter_cli.result import folder
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result
from prefilter_cli.support.atomic import check_replacing, write_files


@dataclass(frozen=True)
class Written:
    """It can stand wherever a path does."""

    path: Path
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __fspath__(self) -> str:
        return str(self.path)


def save(result: Result, out: Path, *, report: bool = False, force: bool = False) -> Written:
    pictures: dict[str, bytes] = {}
    kind = kind_of(result)
    if report:  # imported here, as matplotlib is slow to load
        from prefilter_cli.output.report import report_files

        pictures = report_files(result)
    if kind.picture:
        from prefilter_cli.output.plots import render

        file, plot = kind.picture
        pictures[file] = render([kind.plots()[plot]], ["png"])["png"]
    folder.save(result, out, pictures, force)
    return Written(out, warnings=_font_warnings(result, pictures) if pictures else ())


def save_report(result: Result, out: Path, force: bool = False) -> Written:
    """Write report.html and its plots in a folder."""
    from prefilter_cli.output.report import report_files

    pictures = report_files(result)
    check_replacing([out / name for name in pictures], folder.is_of_a_report, force)
    write_files(out, pictures)
    return Written(out / "report.html", warnings=_font_warnings(result, pictures))


def _font_warnings(result: Result, pictures: dict[str, bytes]) -> tuple[str, ...]:
    """Return one warning for all the files in which a name could not be drawn."""
    from prefilter_cli.output.plots import undrawable

    kind = kind_of(result)
    drawn = {f"plots/{name}.pdf": plot for name, plot in kind.plots().items()}
    if kind.picture:
        drawn[kind.picture[0]] = kind.plots()[kind.picture[1]]
    lacking = {name: undrawable([plot]) for name, plot in drawn.items() if name in pictures}
    if not (characters := "".join(dict.fromkeys("".join(lacking.values())))):
        return ()
    files = ", ".join(name for name, found in lacking.items() if found)
    shown = characters if len(characters) <= 12 else characters[:12] + "…"
    return (
        f"no font was found for {shown}, so names are drawn as boxes in {files}. The SVG plots of "
        "a report keep them as text. Install a font that has them, such as Noto Sans CJK, and "
        "delete fontlist-*.json from Matplotlib's cache folder",
    )
