"""A reason in a waste collector's words."""

import re

# At each place in a reason, the first that fits is used.
WORDS = {
    "of running short": "of overflowing",
    "Will run short": "Will overflow",
    "would likely run short": "would likely overflow",
    "will still run about": "will still overflow by about",
    " short today": " today",
    "expected to run out": "expected to be full",
    "even a full face": "even an empty container",
    "the face holds all that it can": "the container is as empty as it gets",
    "the face holds all that its max level allows": "the container is as empty as the rule makes it",
    "blocked stock takes up the room, so clear it": "part of the container is blocked, so clear it",
    "no more may be brought": "no more may be collected",
    "bring another pack": "take any more",
    "no demand is expected": "no waste is expected",
    "it sells about": "it gets about",
    "through a large order": "through a large load",
    "units short": "overflow",
    " needed": " expected",
    "Restocked to": "Emptied to a room of",
    "after the picks": "after the day's waste",
    "a restock": "an emptying",
    "restock": "emptying",
    "faces": "containers",
    "face": "container",
}
PHRASES = re.compile("|".join(map(re.escape, WORDS)))


def for_a_collector(reason: str) -> str:
    return PHRASES.sub(lambda found: WORDS[found[0]], reason)
