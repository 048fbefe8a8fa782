"""The ids in links: short, safe to read aloud or paste anywhere, and too many to guess."""

import base64
import hashlib
import re
import secrets

ITEM_ID_LENGTH = 14
"""70 bits."""
RUN_ID_LENGTH = 20
ITEM_ID_PATTERN = rf"^[a-z2-7]{{{ITEM_ID_LENGTH}}}$"


def new_id() -> str:
    return derived_id(secrets.token_hex(), ITEM_ID_LENGTH)


def derived_id(text: str, length: int) -> str:
    return base64.b32encode(hashlib.sha256(text.encode()).digest()).decode()[:length].lower()


def is_id(text: str, length: int = ITEM_ID_LENGTH) -> bool:
    return re.fullmatch(f"[a-z2-7]{{{length}}}", text) is not None


def typed_id(text: str) -> str:
    """The id in an id or a link, as mail and chat programs hand it on: in any case, with punctuation after it."""
    return text.rpartition("id=")[2].partition("&")[0].strip(" \t\n.,;:!?<>()[]'\"").lower()
