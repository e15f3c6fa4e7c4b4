"""Checking every word of an image that a checksum covers."""

from collections.abc import Iterator
from dataclasses import replace

from emulator.archive.flips import find_flip
from emulator.archive.survey import Survey, is_intact, slack_runs
from emulator.media import catalogue, schemas
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_BYTES, BLOCK_WORDS
from emulator.media.volume import Finding, Severity
from emulator.words.word import WORD_BYTES


def check_disk(survey: Survey) -> list[Finding]:
    """Every finding, in the order of the blocks."""
    findings = [_located(survey, finding) for finding in survey.findings]
    for entry in survey.placed:
        findings += _file_findings(survey, entry)
    return sorted(findings, key=lambda finding: finding.block)


def is_sound(findings: list[Finding]) -> bool:
    """Whether nothing is lost."""
    return all(finding.severity is Severity.NOTE for finding in findings)


def copy_blocks(survey: Survey, block: int) -> tuple[bytes, bytes]:
    """The head and the body of the catalogue copy that starts at a block."""
    body = survey.read((block + 1) * BLOCK_BYTES, catalogue.body_bytes(survey.geometry))
    return survey.read(block * BLOCK_BYTES, BLOCK_BYTES), body


def _located(survey: Survey, finding: Finding) -> Finding:
    """If a finding is about a catalogue's body, add the flipped bit that would explain it."""
    spare = survey.volume.spare
    if finding.entry or finding.block != spare.block or spare.entries or spare.state is None:
        return finding
    head, body = copy_blocks(survey, spare.block)
    if not (flip := find_flip(body, schemas.CATALOGUE_HEAD.parse(head).body_checksum)):
        return finding
    block, word = divmod(flip.word, BLOCK_WORDS)
    place = f"{flip.word_bit} of word {word} in block {spare.block + 1 + block}"
    return replace(finding, message=f"{finding.message}; one flipped bit would explain it: {place}")


def _file_findings(survey: Survey, entry: Entry) -> Iterator[Finding]:
    content = survey.content(entry)
    # A file that is cut short is among the volume's findings.
    if len(content) == entry.words * WORD_BYTES and not is_intact(entry, content):
        message = f"{entry} fails its checksum"
        block = entry.extents[0].first if entry.extents else survey.volume.live.block
        if flip := find_flip(content, entry.checksum):
            message += f"; one flipped bit would explain it: {flip.word_bit} of word {flip.word}"
            block = entry.block_of(flip.word)
        yield Finding(Severity.DAMAGE, block, message, entry)
    if survey.records(entry) is None:
        block = entry.table_runs()[0][0] // BLOCK_BYTES
        yield Finding(Severity.DAMAGE, block, f"{entry} has a damaged record table", entry)
    for offset, length in slack_runs(entry):
        if stray := survey.read(offset, length).lstrip(b"\0"):
            block = (offset + length - len(stray)) // BLOCK_BYTES
            yield Finding(Severity.NOTE, block, f"the slack after {entry} is not all zeros", entry)
