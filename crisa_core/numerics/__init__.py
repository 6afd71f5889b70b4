"""Solvers and process pools that know nothing of antennas."""
