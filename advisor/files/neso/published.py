"""Every auction in one of NESO's order files."""

from collections.abc import Iterator

from advisor.files.library import load_venue
from advisor.files.neso.blocks import published_auction
from advisor.files.neso.rows import BLOCKS, read_legs
from advisor.files.source import Source
from advisor.files.table import open_table
from advisor.model.collection import no_collection
from advisor.model.published import Published


def read_published(source: Source) -> Iterator[Published]:
    with no_collection(), open_table(source, BLOCKS) as table:
        legs = read_legs(table)
    for day in sorted(legs):
        yield published_auction(day, legs.pop(day), load_venue(None), table.file)
