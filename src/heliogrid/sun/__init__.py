"""Extraterrestrial radiation, day length and the sun's position."""
