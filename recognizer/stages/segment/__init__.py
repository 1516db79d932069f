"""Stages that propose segments, or change where their boundaries lie."""
