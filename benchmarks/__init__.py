"""Speed and plan quality, each measured against a baseline in the same run."""
