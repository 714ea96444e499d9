"""Writes the declarations of each language from include/qmdgraph.h, their one source."""
