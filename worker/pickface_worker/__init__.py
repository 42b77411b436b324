"""Jobs: their store in Redis, and the RQ workers that run them. Nothing here is public interface."""
