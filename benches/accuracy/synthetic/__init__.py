"""Experiments with known answers, from laws and a solver that share no code with viscogap.

A mistake that viscogap's own virtual lab has in common with its training would cancel. So nothing
here calls viscogap. All numbers are in mm, N, MPa and s.
"""
