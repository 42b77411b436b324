"""Text in any common encoding."""

import codecs
import re

import charset_normalizer

from pickface.runtime.errors import refuse
from pickface_service.imports.findings import Findings
from pickface_service.imports.notes import Note

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SAMPLE_BYTES = 1_000_000
SURE_COHERENCE = 0.3  # How well the decoded letters must match those of some language.


def as_utf_8(name: str, data: bytes, encoding: str | None, findings: Findings) -> bytes:
    """A mark in the file comes first, then UTF-8, which other encodings are hardly ever valid as, then the option."""
    if data.isascii() and b"\0" not in data:
        return data.rstrip(b"\x1a")
    marked = next((found for mark, found in MARKS.items() if data.startswith(mark)), None)
    if marked is None and data[:400].count(0) > len(data[:400]) // 4:
        marked = "utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise refuse(name, f"The file is marked as {marked}, but is damaged or cut short") from None
        if encoding is None:
            encoding = _guess(f"{name} row {data.count(10, 0, error.start) + 1}", data)
            findings.warn(name, Note.ASSUMED_ENCODING, encoding=encoding)
        try:
            text = data.decode(encoding)
            text.encode()
        except (LookupError, ValueError):
            raise refuse(
                name, f"The file cannot be read as {encoding}. Set encoding, or save it as CSV UTF-8"
            ) from None
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise refuse(name, "This is neither a CSV file nor a workbook")
    return text.lstrip("\ufeff").encode()


def _guess(where: str, data: bytes) -> str:
    """Western text has its accents one or two at a time. Longer runs of such bytes mean another script."""
    sample = data[:SAMPLE_BYTES].decode(errors="replace")
    damaged = sample.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", sample)) - damaged >= max(damaged, 1):
        raise refuse(where, "The file is UTF-8, but this row is damaged or in another encoding. Retype it")
    if (run := re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data)) is None:
        return "cp1252"
    start = data.rfind(b"\n", 0, run.start()) + 1
    best = charset_normalizer.from_bytes(b"\n".join(data[start : start + SAMPLE_BYTES].split(b"\n")[:500])).best()
    if best is None or best.coherence < SURE_COHERENCE:
        raise refuse(where, "The file's encoding cannot be told. Save it as CSV UTF-8, or set encoding, as in cp1251")
    return best.encoding
