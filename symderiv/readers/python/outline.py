"""The order of a derivation's sections, claims and prose. A cell that is run again keeps its place."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Section
from symderiv.derivation.prose import Part, Passage, Table
from symderiv.errors import InputError
from symderiv.readers.python.origin import Origin
from symderiv.readers.python.prose import linked


@dataclass(eq=False)
class _Entry:
    origin: Origin
    section: str
    id: str = ""
    parts: tuple[Part, ...] = ()


@dataclass
class Outline:
    sections: dict[str, tuple[Section, Origin]] = field(default_factory=dict)
    bibliography: dict[str, str] = field(default_factory=dict)
    _entries: list[_Entry] = field(default_factory=list)
    _by_id: dict[str, _Entry] = field(default_factory=dict)
    _replaced: set[tuple[Hashable, Hashable]] = field(default_factory=set)  # runs, each with one that it corrects

    def open_section(self, section: Section, origin: Origin) -> None:
        if section.title in self.sections and not origin.may_replace(self.sections[section.title][1]):
            raise InputError(f"there are two sections titled {section.title!r}")
        self.sections[section.title] = section, origin

    def origin_of(self, id: str) -> Origin:
        return self._by_id[id].origin

    def place(self, id: str, origin: Origin) -> str:
        """Give the id its place, and return its section."""
        if (old := self._by_id.get(id)) is None:
            return self._add(_Entry(origin, "", id)).section
        self._replaced.add((origin.run, old.origin.run))
        own = [entry for entry in self._entries if entry.origin.run == origin.run and entry is not old]
        old.origin, old.section = origin, self._opened_by(origin) or old.section
        if all(self._entries.index(entry) > self._entries.index(old) for entry in own):
            for entry in own:  # what this run has said so far stands before the claim
                self._entries.remove(entry)
                self._entries.insert(self._entries.index(old), entry)
                entry.section = old.section
        return old.section

    def add_text(self, parts: tuple[Part, ...], origin: Origin) -> None:
        entry = _Entry(origin, "", parts=parts)
        earlier = next((old for old in self._entries if old.parts and _is_again(entry, old)), None)
        if earlier is None or any(other.origin.run == origin.run for other in self._entries):
            self._add(entry)
        else:
            entry.section = self._opened_by(origin) or earlier.section
            self._entries.insert(self._entries.index(earlier), entry)
        if earlier is not None:
            self._replaced.add((origin.run, earlier.origin.run))

    def add_table(self, table: Table, origin: Origin) -> None:
        if (old := self._tables().get(table.id)) is None:
            self._add(_Entry(origin, "", parts=(table,)))
        elif origin.may_replace(old.origin):
            old.parts, old.origin = (table,), origin
        else:
            raise InputError(f"there are two tables with the id {table.id!r}")

    def _tables(self) -> dict[str, _Entry]:
        return {part.id: entry for entry in self._entries for part in entry.parts if isinstance(part, Table)}

    def ordered(self, claims: Mapping[str, Claim]) -> list[Claim]:
        return [replace(claims[one.id], section=one.section) for one in self._entries if one.id in claims]

    def passages(self, claims: Sequence[Claim], ids: Set[str]) -> Iterator[Passage]:
        homes = {claim.id: claim.section for claim in claims}
        for id in sorted(ids & self._tables().keys()):
            origin = self._tables()[id].origin
            raise InputError(f"{origin.file}:{origin.line}: a table and a claim both have the id {id!r}")
        ids = ids | self._tables().keys()
        speaking = {entry.origin.run for entry in self._entries if entry.parts}
        outdated = {old for new, old in self._replaced if new in speaking and old is not None}
        for place, entry in enumerate(self._entries):
            if entry.parts and (origin := entry.origin).run not in outdated:
                try:
                    keys = self.bibliography.keys()
                    parts = tuple(linked(part, ids, keys, strictly=origin.run is None) for part in entry.parts)
                except InputError as error:
                    raise InputError(f"{origin.file}:{origin.line}: {error}") from None
                later = (one.id for one in self._entries[place:] if homes.get(one.id) == one.section == entry.section)
                yield Passage(parts, entry.section, next(later, ""), origin.file, origin.line)

    def _opened_by(self, origin: Origin) -> str:
        opened = [title for title, (_, own) in self.sections.items() if origin.run and own.run == origin.run]
        return opened[-1] if opened else ""

    def _add(self, entry: _Entry) -> _Entry:
        run = entry.origin.run
        own = [place for place, other in enumerate(self._entries) if other.origin.run == run] if run else []
        before = self._entries[own[-1]].section if own else next(reversed(self.sections), "")
        entry.section = self._opened_by(entry.origin) or before
        self._entries.insert(own[-1] + 1 if own else len(self._entries), entry)
        if entry.id:
            self._by_id[entry.id] = entry
        return entry


def _is_again(new: _Entry, old: _Entry) -> bool:
    is_same_cell = bool(new.origin.cell) and new.origin.cell == old.origin.cell
    return (
        new.origin.may_replace(old.origin) and old.origin.run is not None and (is_same_cell or new.parts == old.parts)
    )
