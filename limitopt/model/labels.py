"""How a model's items are named."""

from limitopt.base.schema import Item


def label(kind: str, index: int, item: Item) -> str:
    """How messages and tables name an item: "column 3", or "column 3 (B2)"."""
    name = getattr(item, "name", "")
    return f"{kind} {index + 1}" + (f" ({name})" if name else "")


def key_of(kind: str) -> str:
    """The key under which a model lists its items of this kind."""
    return kind if kind == "soil" else f"{kind}s"
