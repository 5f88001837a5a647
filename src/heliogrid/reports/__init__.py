"""Answers for planners: a place's report, statistics over years, and the atlas page."""
