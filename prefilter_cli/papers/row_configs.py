"""Write the runs behind a paper's table as plain configs, for a reader to change."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from prefilter_cli.config import yaml_text
from prefilter_cli.config.loading import stated_keys
from prefilter_cli.papers.spec import Job, PaperTable, Row
from prefilter_cli.result.kinds.base import View
from prefilter_cli.support.atomic import check_replacing, start_of, write_files


def write(folder: Path, specs: Sequence[PaperTable], force: bool = False) -> View:
    """Write a config for each distinct run, and return which serves which row."""
    files, lines = {}, []
    for spec in specs:
        for row in spec.rows:
            runs = dict(_runs(spec, row))
            for stem, job in runs.items():
                about = f"{spec.name}, row {row.name}"
                files[f"{stem}.yaml"] = _config(job, stem, about).encode()
                if job.filter_from:
                    design = _config(job.filter_from, f"{stem}-design", f"The filter of {about}")
                    files[f"{stem}-design.yaml"] = design.encode()
                lines.append([row.name, job.command, f"{stem}.yaml"])
    unchanged = {folder / name: content for name, content in files.items()}
    check_replacing(unchanged, lambda path: start_of(path) == unchanged[path], force)
    write_files(folder, files)
    return View(f"The configs in {folder}", ["row", "command", "config"], lines)


def _runs(spec: PaperTable, row: Row) -> Iterator[tuple[str, Job]]:
    """Yield each run of a row, named after its method and any column that sets it apart."""
    papers, ours = dict[Job, str](), dict[Job, str]()
    for column in spec.columns:
        paper, our = spec.cell(row, column)
        papers.setdefault(paper, column.name)
        if our != paper:
            ours.setdefault(our, column.name)
    for method, jobs in (("paper", papers), ("ours", ours)):
        for job, column_name in jobs.items():
            words = [spec.name, row.name, column_name if len(jobs) > 1 else "", method]
            yield "-".join(re.findall(r"[a-z0-9]+", " ".join(words).lower())), job


def _config(job: Job, stem: str, about: str) -> str:
    keys, commands = json.loads(job.keys), [_command(job, stem)]
    if job.filter_from:
        keys["evaluate.filter"] = f"{stem}-design/filter.csv"
        commands.insert(0, _command(job.filter_from, f"{stem}-design"))
    comments = "".join(f"# {line}\n" for line in (f"{about}. In this folder, run:", *commands))
    return comments + yaml_text.write(stated_keys(keys.items()))


def _command(job: Job, stem: str) -> str:
    return f"prefilter {job.command} --config {stem}.yaml --out {stem}"
