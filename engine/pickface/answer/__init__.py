"""From a decision to the answer that a person reads."""
