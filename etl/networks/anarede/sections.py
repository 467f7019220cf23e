"""Cuts a PWF file into its sections, passing over comments and run commands."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rateio.etl.networks.log import Log

_READ = {*"DCTE DBAR DLIN DCSC DCAI DGER DARE DGBT DELO DCBA DCLI DCNV DCCV".split()}  # noqa: SIM905
# Reactive power, voltage control, options and studies: none of them moves a DC flow.
_HARMLESS = {
    *"DOPC DCMT DBSH DSHL DCER DCAR DCTR DGLT DGGB DTPF DMTE DMFL DMGR DCTG DINC DREL".split()  # noqa: SIM905
}
_COMMAND = re.compile(r"EX[A-Z]{2}|RELA|ULOG|ARQV|CART|CASO|DOS[A-Z]")
_KNOWN = {*_READ, *_HARMLESS, "TITU", "FIM", "DGEI", "DINJ", "DANC"}
_HEADER = re.compile(r"(FIM|[A-Z]{4})(?:\s+[A-Z0-9]{4})*", re.ASCII)
_TERMINATORS = {"99999", "9999", "99"}


@dataclass
class Section:
    """`rows` pairs each record with its line. `ruler` is the comment that shows the columns."""

    code: str
    line: int
    rows: list[tuple[int, str]] = field(default_factory=list)
    ruler: str = ""
    ended: bool = False


def read_sections(lines: Sequence[str], log: Log) -> list[Section]:
    """Return the sections that hold the network, in the file's order."""
    sections = list(_cut(lines, log))
    for index, section in enumerate(sections):
        _review(section, sections[:index] if section.code == "CASO" else (), log)
    last = sections[-1] if sections else None
    if last and last.code in _READ and not last.ended:
        cause = f"the file ends inside {last.code}, with no 99999"
        log.refuse(last.line, cause, "It seems cut short: copy it again, or end it with 99999.")
    elif last and last.code != "FIM":
        log.warn(
            None,
            "The file does not end with FIM. Check that it is whole.",
            "O arquivo não termina com FIM. Verifique se está completo.",
        )
    return [section for section in sections if section.code in _READ]


def _cut(lines: Sequence[str], log: Log) -> Iterator[Section]:
    section = Section("", 0, ended=True)
    for line, content in enumerate(lines, 1):
        if code := _code_opened(content, section):
            section = Section(code, line)
            yield section
            if code == "FIM":
                return
        elif section.code == "TITU" and not section.ended:
            section.ended = True
        elif content.startswith("("):
            if not section.rows and not section.ruler and content.count("(") > 2:
                section.ruler = content
        elif content.rstrip() in _TERMINATORS or content.strip() == "99999":
            section.ended = True
        elif content.strip() and not section.ended:
            section.rows.append((line, content))
        elif re.match(r"\s*\d", content) and section.code:
            cause = f"this record is in no section: {section.code} has ended above it"
            log.refuse(
                line, cause, "Move it inside its section, or start it with ( to leave it out."
            )


def _code_opened(content: str, current: Section) -> str | None:
    """Return the code of the section or command that this line starts, if it starts one."""
    words = content.strip().upper()
    if current.code == "TITU" and not current.ended:
        code = words.removesuffix(" IMPR")
        return code if code in _KNOWN else None
    if current.code == "DCMT" and not current.ended:
        return None
    if current.ended or current.code == "":
        first = re.match(r"(FIM|[A-Z]{4})(?:\s|$)", words)
        if first and (first[1] in _KNOWN or _COMMAND.fullmatch(first[1])):
            return first[1]
    header = _HEADER.fullmatch(words)
    if header is None:
        return None
    after_command = _COMMAND.fullmatch(current.code) and header[1].startswith("D")
    opens = header[1] in _KNOWN or _COMMAND.fullmatch(header[1]) or current.ended or after_command
    return header[1] if opens else None


def _review(section: Section, earlier: Sequence[Section], log: Log) -> None:
    code = section.code
    if any(other.code == "DBAR" for other in earlier):
        cause = "CASO starts a second case"
        log.refuse(section.line, cause, "Keep one case in the file.")
    elif code in ("ULOG", "ARQV"):
        log.warn(
            section.line,
            f"{code} refers to another file, which was not opened.",
            f"{code} refere-se a outro arquivo, que não foi aberto.",
            "info",
        )
    elif section.rows and code not in _READ | _HARMLESS and not _COMMAND.fullmatch(code):
        log.warn(
            section.line,
            f"Section {code} was not read. Any power or circuit in it is missing from the network.",
            f"A seção {code} não foi lida. Potências e circuitos nela contidos faltam na rede.",
            decisive=code in _KNOWN,
        )
