"""The lookahead where a level is seen only at a restock, so that all there is to know is how long ago that was."""
