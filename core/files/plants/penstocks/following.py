"""Keeping a draft's penstocks on the same units when those are renamed, deleted or duplicated."""

from collections.abc import Mapping, Sequence

from core.files.plants.draft import Entry
from core.files.plants.unit_lists import means_all, read_list, write_list
from core.model.errors import quote
from core.model.wording import listing


def follow_units(draft: Entry, became: Mapping[str, Sequence[str]]) -> list[str]:
    """`became` has each earlier name with the units that now stand for it: none if it is deleted.

    A list is left as it was typed while it still means the right units. Returns a sentence for each loss.
    """
    names, sentences, kept = draft.unit_names, [], []
    duplicates = {name for now in became.values() for name in now[1:]}
    for row in draft.parts["penstocks"]:
        text, title = row.values.get("units", ""), f"penstock {quote(row.values.get('name', ''))}"
        before = read_list(text, list(became))
        # What named no unit before may name one that was just added.
        wanted = [name for old in before for name in became.get(old, read_list(old, names))]
        wanted.sort(key=duplicates.__contains__)
        if means_all(text) and before == list(became) and text not in became:
            wanted = names
        if before and not wanted:
            sentences.append(f"No unit is left on {title}, so it is deleted.")
            continue
        if gone := [old for old in before if old in became and not became[old]]:
            sentences.append(f"Taken off {title}: {listing(gone)}.")
        if read_list(text, names) != wanted:
            row.set("units", write_list(wanted, names))
        kept.append(row)
    draft.parts["penstocks"] = kept
    return sentences
