"""Where a command's request comes from: a JSON file, or faces files and demand files."""

import functools
import inspect
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from pickface.runtime.errors import refuse
from pickface.schema.parsing import Request, decode_json, parse, validate
from pickface_service.cli.notices import warn
from pickface_service.cli.progress import progress_bar
from pickface_service.documents import Document
from pickface_service.imports.options import LISTS, ImportOptions
from pickface_service.imports.results import OddRow
from pickface_service.sheets import write_csv

if TYPE_CHECKING:
    from pickface_service.imports.tables.header_rows import File

PANEL = "With --faces and --demand"


@dataclass(frozen=True)
class Source:
    given: bytes | Document  # A file's JSON, or what an import made.
    current_policy: Document | None = None
    replay: Document | None = None  # By wave.

    @property
    def from_files(self) -> bool:
        return not isinstance(self.given, bytes)

    def overridden(self, **flags: Any) -> Any:
        document = decode_json(self.given) if isinstance(self.given, bytes) else self.given
        given = {name: value for name, value in flags.items() if value is not None}
        return document | given if isinstance(document, dict) else document

    def request(self, model: type[Request], **flags: Any) -> Request:
        if isinstance(self.given, bytes) and not flags:
            return parse(model, self.given)
        return validate(model, self.overridden(**flags))


def read_file(path: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    except OSError as error:
        raise refuse(str(path), f"Cannot read this file: {error.strerror}") from None


@dataclass(frozen=True)
class Files:
    """The flags of an import."""

    faces: list[Path]
    demand: list[Path]
    events: list[Path]
    odd_rows: Path | None
    options: Document

    def read(self) -> tuple[list["File"], list["File"], ImportOptions, list["File"]]:
        from pickface_service.imports.tables.header_rows import File

        if not (self.faces and self.demand):
            raise refuse("", "Give both --faces and --demand")
        if self.odd_rows and self.odd_rows.resolve() in map(Path.resolve, self.faces + self.demand + self.events):
            raise refuse("--odd-rows", "This would overwrite a file that is read")
        faces, demand, events = (
            [File(read_file(path), path.name) for path in paths] for paths in (self.faces, self.demand, self.events)
        )
        return faces, demand, validate(ImportOptions, self.options), events

    def write_odd_rows(self, rows: list[OddRow]) -> None:
        try:
            if self.odd_rows:
                self.odd_rows.write_text(write_csv(list(OddRow.model_fields), map(vars, rows)), "utf-8-sig", newline="")
        except OSError as error:
            raise refuse(str(self.odd_rows), f"Cannot write this file: {error.strerror}") from None


def _source(request: Path | None, files: Files) -> Source:
    named, others = files.faces or files.demand, files.options or files.events
    if request and not (named or others or files.odd_rows):
        return Source(read_file(request))
    if request and others and not named:
        name = next(iter(files.options), "events")
        raise refuse(f"--{name.replace('_', '-')}", "This goes with --faces and --demand. Put it in the request file")
    if request or not (files.faces and files.demand):
        raise refuse("", "Give either a request file, or both --faces and --demand with their options")
    from pickface_service.imports.importing import import_files

    given = files.read()
    with progress_bar("Reading the files"):
        result = import_files(*given)
    warn(result.notices)
    files.write_odd_rows(result.odd_rows)
    return Source(result.request, current_policy=result.current_policy, replay=result.replay)


def _leaves(annotation: Any) -> list[Any]:
    """The plain types in it, and the words of a Literal."""
    parts = get_args(annotation)
    return [leaf for part in parts for leaf in _leaves(part)] if parts else [annotation]


def _flag(name: str, kind: Any, meaning: str | None, panel: str, shown: str | None = None) -> Any:
    switch = [f"--{name.replace('_', '-')}"] * (kind is bool)  # Without a --no-… beside it.
    option = typer.Option(*switch, help=meaning, metavar=shown, rich_help_panel=panel, show_default=False)
    return Annotated[kind | None, option]


def flags_for(names: Iterable[str], panel: str) -> Document:
    """The annotations that make flags of these options of an import. Values pass as text, as from a form."""
    kinds, flags = dict.fromkeys(LISTS, list[str]) | {"orders_known": bool}, {}
    for name in names:
        field = ImportOptions.model_fields[name]
        meaning, leaves = field.description, _leaves(field.annotation)
        if words := [leaf for leaf in leaves if isinstance(leaf, str)]:
            meaning = f"{meaning} One of: {', '.join(words)}."
        elif name in LISTS and field.examples:
            meaning = f"{meaning} As in {field.examples[0]}."
        shown = next((f"<{number.__name__}>" for number in (int, float) if number in leaves), None)
        flags[name] = _flag(name, kinds.get(name, str), meaning, panel, shown)
    return flags


def options_in(given: Document, names: Iterable[str]) -> Document:
    """Takes those flags out of what a command was given."""
    values = {name: given.pop(name) for name in names}
    return {name: ",".join(each) if name in LISTS else each for name, each in values.items() if each}


def with_source(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, a Source, by the arguments that give one."""

    def run(files: Files, request: Path | None, **given: Any) -> None:
        command(_source(request, files), **given)

    first, *own = inspect.signature(command).parameters.values()
    argument = Annotated[Path | None, typer.Argument(help="A request as JSON. - reads standard input.")]
    functools.update_wrapper(run, command)
    vars(run)["__signature__"] = inspect.Signature(
        [first, first.replace(name="request", default=None, annotation=argument), *own]
    )
    return with_files(run)


def with_files(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, Files, by their flags."""
    files = {
        "faces": (list[Path], "A CSV file or workbook with a row a face. Give it again to join another."),
        "demand": (list[Path], "A CSV file or workbook of past demand. Give it again to add another."),
        "events": (list[Path], "A CSV file or workbook of promotions and the like: name, start, end, sku and factor."),
        "odd_rows": (Path, "A CSV file to write, with each odd row and its cause."),
    }
    annotations: Document = {
        **{name: _flag(name, kind, meaning, PANEL) for name, (kind, meaning) in files.items()},
        **flags_for(ImportOptions.model_fields, PANEL),
    }

    @functools.wraps(command)
    def run(faces: Any, demand: Any, events: Any, odd_rows: Path | None, **given: Any) -> None:
        options = options_in(given, ImportOptions.model_fields)
        command(Files(faces or [], demand or [], events or [], odd_rows, options), **given)

    own = list(inspect.signature(command).parameters.values())[1:]
    added = [inspect.Parameter(name, own[0].kind, default=None, annotation=kind) for name, kind in annotations.items()]
    run.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in added + own}
    return run


def as_replay(request: Document, days: int, by_wave: Document | None = None) -> Document:
    """The last days of the histories become a replay. What stands in the way is told in the flags' words."""
    if days >= (longest := max(len(item["demand"]["quantities"]) for item in request["warehouse"]["items"])):
        raise refuse("--days", f"The demand file covers {longest} days. Replay fewer, so that some history is left")
    replay = {"date": request["date"], "warehouse": request["warehouse"], "replay_days": days}
    if by_wave is None:
        return replay
    if days > (kept := min(map(len, by_wave.values()))):
        raise refuse("--days", f"In waves, at most {kept} days can be replayed at this site")
    return replay | {"replay": {sku: recorded[-days:] for sku, recorded in by_wave.items()}}
