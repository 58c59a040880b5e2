"""Write a result folder with the pictures that go with it."""

from pathlib import Path

from prefilter_cli.output.written import Written
from prefilter_cli.result import folder
from prefilter_cli.result.model import Result
from prefilter_cli.support.atomic import write_files


def save(result: Result, out: Path, *, report: bool = False) -> None:
    pictures: dict[str, bytes] = {}
    if report or "sweep" in result.tables:  # matplotlib is slow to import
        from prefilter_cli.output.report import report_files, sweep_picture

        pictures = (report_files(result) if report else {}) | sweep_picture(result)
    folder.save(result, out, pictures)


def save_report(result: Result, out: Path) -> Written:
    """Write report.html and its plots in a folder."""
    from prefilter_cli.output.report import report_files

    write_files(out, report_files(result))
    return Written(out / "report.html")
