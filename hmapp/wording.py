"""Phrases that the messages of every layer share."""


def count_of(number: int | None, noun: str) -> str:
    """Return a number with its noun, for example "1 agent" or "3 agents"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
